//! Tables, headings and columns.

use super::{assert_reads, assert_refuses, plan, warnings};

const ONE: &str = "tool=D-1";
const WEAR: &str = "tool=D-1&columns=flank_wear_um:Wear";

#[test]
fn a_stated_unit_is_never_lost() {
    let sixty = "D-1: 40 VB60";
    assert_reads(&[
        ("Holes,Wear|,mm|40,0.06", WEAR, sixty),
        ("Holes,Wear|pcs,1/100 mm|40,6", WEAR, sixty),
        ("Holes;Wear|;0,01 mm|40;6", WEAR, sixty),
        ("Tool,Holes,Wear|ID,each,in mm|D-1,40,0.06", WEAR, sixty),
        (",mm|Holes,Wear|40,0.06", WEAR, sixty),
        ("All values in mm||Holes,Wear|40,0.06", WEAR, sixty),
        ("Holes,Wear|40,0.06|All wear in mm", WEAR, sixty),
        (",Optical (mm)|Holes,Wear|40,0.06", WEAR, sixty),
        ("Einheit:;mm|Bohrungen;VB|40;0,06", ONE, sixty),
        ("Drill (mm),6.35|Holes,Wear|40,60", WEAR, sixty),
        ("Holes,Wear,Unit|40,0.06,mm", WEAR, sixty),
        ("Holes;Wear;|40;0,06;mm", WEAR, sixty),
        ("Holes,Wear|40,0.06mm", WEAR, sixty),
        ("Holes,Wear|40,0.002\"", WEAR, "D-1: 40 VB50.8"),
        ("Holes,Wear″|40,0.002", WEAR, "D-1: 40 VB50.8"),
        (
            "Holes;\"Wear, mm (optical)\"|40;0,06",
            "tool=D-1&columns=flank_wear_um:Wear, mm (optical)",
            sixty,
        ),
        (
            "Holes,VB [mm] lip 1|40,0.06",
            "tool=D-1&columns=flank_wear_um:VB [mm] lip 1",
            "D-1: 40 VB60#1",
        ),
        ("Holes;VB (1/100 mm)|40;6", "tool=D-1&columns=flank_wear_um:VB (1/100 mm)", sixty),
        ("Holes;VB [10⁻³ mm]|40;60", ONE, sixty),
        ("Holes (x1000),VB (nm)|0.04,60000", ONE, sixty),
        ("Holes,Thrust|,kN|40,0.12", ONE, "D-1: 40 F120"),
    ]);
    assert_refuses(&[
        ("Holes,VB (µm)|,mm|40,0.06", ONE, "states two"),
        ("Holes,VB (1/100 mm)|40,6 mm", ONE, "its heading a scale"),
        ("Holes,VB (mm x 100)|40,6", ONE, "no known unit"),
        ("Holes,VB (1/100)|40,6", "tool=D-1&columns=flank_wear_um:B", "no known unit"),
        ("Holes,Wear|40,0.06 mm|40,0.1", WEAR, "row 3, column B (Wear): \"0.1\" has no known unit"),
    ]);
    assert!(warnings("Holes,Wear|40,0.06", WEAR).contains("under 1"));
}

#[test]
fn headings_are_known_in_other_languages_and_not_misjudged() {
    let sixty = "D-1: 40 VB60";
    assert_reads(&[
        ("Date;Outil;Nb de trous;VB (mm)|24/03/2026;D-1;40;0,06", "", sixty),
        ("N° outil;Nombre de perçages;Usure en dépouille VB (µm)|D-1;40;60", "", sixty),
        ("Herramienta;Nº de agujeros;Desgaste de flanco (mm)|D-1;40;0,06", "", sixty),
        ("Werkzeug-Nr.;Anz. Bohrungen;VBmax in µm|D-1;40;60", "", sixty),
        ("Narzędzie;Liczba otworów;VB [mm]|D-1;40;0,06", "", sixty),
        ("Инструмент;Кол-во отверстий;VB, мкм|D-1;40;60", "", sixty),
        ("工具番号,加工穴数,逃げ面摩耗幅(μm)|D-1,40,60", "", sixty),
        ("Tool,Holes,Flank wear|Werkzeug,Bohrungen,Verschleiß [mm]|D-1,40,0.06", "", sixty),
        ("Tool,Holes,Flank|no.,drilled,wear (mm)|D-1,40,0.06", "", sixty),
        ("Werkzeug;Bohrungen;vc [m/min];fz [mm];VB [mm]|D-1;40;80;0,025;0,06", "", sixty),
        ("Holes,fz (mm/tooth),VB (µm/hole),VB (mm)|40,0.025,1.5,0.06", ONE, sixty),
        ("Holes,fz,VB (mm)|40,0.025,0.06", ONE, sixty),
        (
            "Holes,Max holes,Holes left,Holes per part,Time (min),Drill (mm),VB limit (mm),VB (mm)|40,500,460,4,0.5,6.35,0.3,0.06",
            ONE,
            sixty,
        ),
        (
            "Holes,Batch qty,Tool count,Data ID,Hole 1,Hole ID,Unit,VB (mm)|40,8,2,434,6.36,H1,Line 2,0.06",
            ONE,
            sixty,
        ),
        ("Holes,Fz [N]|40,120", ONE, "D-1: 40 F120"),
        ("Nombre cumulé de trous|40|70", ONE, "D-1: =40 =70"),
        ("Holes,|Today,Total|40,40|30,70", ONE, "D-1: =40 =70"),
    ]);
}

#[test]
fn each_flute_is_read() {
    let both = "D-1: 40 VB60#1 VB90#2";
    assert_reads(&[
        ("Holes,VB1 (mm),VB2 (mm)|40,0.06,0.09", ONE, both),
        ("Bohrungen;VB Schneide 2 [µm];VB 1. Schneide [µm]|40;90;60", ONE, both),
        ("Holes,VB left (mm),VB right (mm)|40,0.06,0.09", ONE, both),
        ("Holes,VB lip A (mm),VB lip B (mm)|40,0.06,0.09", ONE, both),
        ("Holes,VB (mm),VB (mm)|40,0.06,0.09", ONE, both),
        ("Holes,VB (mm),|,Lip 1,Lip 2|40,0.06,0.09", ONE, both),
        ("Holes,VB (mm),|,1,2|40,0.06,0.09", ONE, both),
        ("Holes,VB (mm),|,Terä 1,Terä 2|40,0.06,0.09", ONE, both),
        ("Holes,Flank wear,|,[mm],[mm]|40,0.06,0.09", ONE, both),
        ("Holes,VB,|,L1,L2|,mm,µm|40,0.06,90", ONE, both),
        (",Flank wear (mm),,|Holes,Lip 1,Lip 2,No.|40,0.06,0.09,7", ONE, both),
        ("Holes,Wear,|,mm,mm|40,0.06,0.09", WEAR, both),
        (
            "Holes,x (mm),y (mm)|40,0.06,0.09",
            "tool=D-1&columns=flank_wear_um:B,flank_wear_um:C",
            both,
        ),
        ("Tool,Holes,Lip,VB (mm)|D-1,40,1,0.06|D-1,40,2,0.09", "", both),
        ("Tool,Holes,Lip,VB (mm)|D-1,40,1.0,0.06|D-1,40,2.0,0.09|Total,80,30,0.15", "", both),
        (
            "Holes,VB (mm),|,Entry,Exit|40,0.06,0.09",
            "tool=D-1&columns=flank_wear_um:B,flank_wear_um:C",
            both,
        ),
        ("Holes;VB (mm);|40;0,06;0,09", "tool=D-1&columns=flank_wear_um:B,flank_wear_um:C", both),
        ("Tool,Holes,Lip,VB (mm)|D-1,40,1,0.06|,,2,0.09", "", both),
        ("Holes,VB1 (mm),VB2 (mm),VB max (mm),VB mean (mm)|40,0.06,0.09,0.09,0.075", ONE, both),
        ("Holes,VB1 (mm),VB2 (mm),VB max (mm)|40,,,0.09|40,,,0", ONE, "D-1: 40 VB90 40"),
        (
            "Holes,Lip 1,,Lip 2,|,VB (mm),CER (µm),VB (mm),CER (µm)|40,0.06,20,0.09,25",
            ONE,
            "D-1: 40 R20VB60#1 R25VB90#2",
        ),
        (
            ",Lip 1,,Lip 2,|Holes,VB (mm),CER (µm),VB (mm),CER (µm)|40,0.06,20,0.09,25",
            ONE,
            "D-1: 40 R20VB60#1 R25VB90#2",
        ),
        ("Holes,VB1 (µm),VB2 (µm)|,1,2", ONE, "D-1: VB1#1 VB2#2"),
    ]);
    assert_refuses(&[
        ("Holes,VB (mm),|,Entry,Exit|40,0.06,0.09", ONE, "flank_wear_um:B,flank_wear_um:C"),
        ("Holes;VB (mm);|40;0,06;0,09", ONE, "flank_wear_um:B,flank_wear_um:C"),
    ]);
}

#[test]
fn of_the_least_and_the_greatest_the_greatest_is_read() {
    assert_reads(&[
        ("Holes,VB min (mm),VB max (mm)|40,0.06,0.09", ONE, "D-1: 40 VB90"),
        ("Holes,VB (mm),,|,min,avg,max|40,0.06,0.07,0.09", ONE, "D-1: 40 VB90"),
        ("Holes,VB (min),VB (max)|,mm,mm|40,0.06,0.09", ONE, "D-1: 40 VB90"),
        ("Holes,VB (mm),VBmax (mm)|40,0.06,0.09", ONE, "D-1: 40 VB90"),
        ("Bohrungen;VB [mm];|;Soll;Ist|40;0,3;0,09", ONE, "D-1: 40 VB90"),
        ("Holes,VB (mm),VB max (mm)|40,0.06,0.3|40,0.09,0.3", ONE, "D-1: 40 VB60 40 VB90"),
        (
            "Holes,VB (mm),,,|,Lip 1,,Lip 2,|,min,max,min,max|40,0.05,0.06,0.07,0.09",
            ONE,
            "D-1: 40 VB60#1 VB90#2",
        ),
    ]);
}

#[test]
fn tools_may_stand_side_by_side_or_one_under_another() {
    let (counts, read) = ("D-1: 20 5; D-2: 30", "D-1: =20 VB40 =40 VB60; D-2: =20 VB50");
    assert_reads(&[
        ("Tool,Holes,,Tool,Holes|D-1,20,,D-2,30|D-1,5", "", counts),
        ("Date,Tool,Holes,Tool,Holes|2026-03-24,D-1,20,D-2,30|2026-03-25,D-1,5", "", counts),
        ("Holes 1,Tool 1,Holes 2,Tool 2|20,D-1,30,D-2|5,D-1", "", counts),
        ("D-1,,,D-2,|Part,Holes,,Part,Holes|P1,20,,P1,30|P2,5", "", counts),
        ("Tool: D-1,,,Tool: D-2,|Part,Holes,,Part,Holes|P1,20,,P1,30|P2,5", ONE, counts),
        ("Date,Holes D-1,Holes D-2,Total|2026-03-24,20,30,50|2026-03-25,5,,5", "", counts),
        ("Date,Holes,|,D-1,D-2|2026-03-24,20,30|2026-03-25,5,", "", counts),
        ("Date,D-1,D-2|2026-03-24,20,30|2026-03-25,5,", "tool_columns=holes", counts),
        ("Tool:,D-1|Part,Holes|P1,20|P2,5||Tool:,D-2|Part,Holes|P1,30", "", counts),
        ("Part,Holes|D-1|P1,20|P2,5|D-2|P1,30", "", counts),
        ("Tool,Holes|D-1,20|D-1,5||Holes,Note,Tool|30,,D-2", "", counts),
        ("Tool,Holes,,Tool,Diameter|D-1,20,,D-1,6|D-1,5,,D-2,8|D-2,30", "", counts),
        ("Holes,D-1,D-2|20,0.04,0.05|40,0.06,", "", read),
        ("holes,d_1,D 2|20,0.04,0.05|40,0.06,", ONE, read),
        ("Tool,Holes,,Tool,Holes|D-1,20,,D-2,30|D-1,5|Total,25,,,30", ONE, counts),
        ("Flank wear in µm, test 3||Holes,D-1,D-2|20,40,50|40,60,", "", read),
        ("Holes,VB (µm),|,D-1,D-2|20,40,50|40,60,", "", read),
        ("Holes,VB D-1 (µm),VB D-2 (µm)|20,40,50|40,60,", "", read),
        (",D-1,D-2|Holes,VB (µm),VB (µm)|20,40,50|40,60,", "", read),
        ("Holes,D-1,D-2|20,40,50|40,60,", "tool_columns=VB (um)", read),
    ]);
    assert_refuses(&[("Holes,D-1,D-2|20,40,50|40,60,", "", "set tool_columns")]);
    assert!(warnings("Holes,D-1,D-2|20,0.04,0.05", "").contains("taken for flank wear in mm"));
    assert!(warnings("Tool: D-2|Holes|20", ONE).contains("The title names \"D-2\""));
}

#[test]
fn shifts_side_by_side_are_added_when_asked_and_a_table_on_its_side_is_refused() {
    let shifts = "Date,Holes,|,Early,Late|2026-03-24,20,30";
    assert_refuses(&[
        (shifts, ONE, "holes:B,holes:C"),
        ("Date,2026-03-24,2026-03-25|Holes,40,30", ONE, "transposed"),
        ("Holes,20,40|VB (mm),0.04,0.06", ONE, "transposed"),
    ]);
    assert_reads(&[(shifts, "tool=D-1&columns=holes:B,holes:C", "D-1: 50")]);
}

#[test]
fn a_table_that_sums_another_is_left_out() {
    let log = "D-1: 20 5; D-2: 30";
    assert_reads(&[
        ("Tool,Total holes|D-1,25|D-2,30||Part,Tool,Holes|P1,D-1,20|P2,D-1,5|P1,D-2,30", "", log),
        ("Tool,Holes,,Tool,Holes|D-1,20,,D-1,25|D-1,5,,D-2,30|D-2,30", "", log),
    ]);
}

#[test]
fn all_that_is_left_out_is_named() {
    let file =
        "Drill log\n\nTool;Holes;Operator;;VB min (mm)\nD-1;40;Max;x\nD-1;;Jo\nD-1;;Jo\nTotal;40\n";
    let left_out = plan(file, "").unwrap().notes.left_out();
    let places: Vec<&str> = left_out.iter().map(|one| one.place.as_str()).collect();
    assert_eq!(places, ["C (Operator)", "D", "E (VB min (mm))", "7", "5-6", "1"]);
}
