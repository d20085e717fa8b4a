//! Encodings, separators, and the spelling of numbers and times.

use proptest::prelude::*;

use super::{assert_reads, assert_refuses, plan, read, times, told};
use crate::{
    imports::records::MAX_ROWS,
    sheet::{Cell, Writer},
};

#[test]
fn every_way_of_saving_a_log_reads_the_same() {
    let files: [&[u8]; 9] = [
        b"tool,holes,time,flank_wear_um\nT1,1200,2026-03-04T06:00:00Z,70.5\n12,40,1774375200,\n",
        b"Tool ID;Holes;Date;Time;VB [\xb5m];Pr\xfcfer\r\nT1;1.200;04.03.2026;06:00;70,5;J\xf6rg\r\n12;40;24.03.26;18:00;-;\r\n;;;;;\r\n",
        b"Drill log, cell 4\r\rTOOL\tHOLES (pcs)\tTIME\tFlank wear in mm\rT1\t1,200\t3/4/2026 6:00 AM\t0.0705\r \r12\t40\t3/24/2026 6:00 PM",
        b"sep=|\ntool|holes|time|vb\n-|pcs|-|[mm]\nT1|1 200|04/03/2026 06:00|0,0705\n12|40|24/03/2026 18:00|n/a\nTotal|1240||\n",
        b"# Exported: today\ntool, holes, time, vb\n\"T1\", \"1,200\", \"Mar 4, 2026 06:00\", 70.5 um\n=\"12\", 40.0, 24 Mar 2026 18:00,\n",
        b"flankWearUm,time,holes,toolId,\n7.05E+01,46085.25,1.2E+03,T1,\n,46105.75,0040,12,\n",
        b"tool,holes,time,vb_um,note\nT1,1200,2026/03/04 06:00,70.5,\"two\nlines\"\ntool,holes,time,vb_um,note\n12,40,20260324T1800Z,,6\" long\n",
        b"```csv\ntool,holes,date,time,vb_um\nT1,1200,2026-03-04 00:00:00,6:00,70.5\n12,40,2026-03-24,0.75,\n```\n",
        "ｔｏｏｌ,holes,Time (UTC),VB（μm）\nT1\u{a0},１２００,2026-03-04 06:00,70.5\n12\0,40,2026-03-24 18:00,\n".as_bytes(),
    ];
    let utf16 = str::from_utf8(files[2]).unwrap().encode_utf16().flat_map(u16::to_le_bytes);
    for file in files.map(Vec::from).into_iter().chain([utf16.collect()]) {
        let shown = String::from_utf8_lossy(&file);
        assert_eq!(read(&file, ""), "12: 40; T1: 1200 VB70.5", "{shown}");
        assert_eq!(
            times(&plan(&file, "").unwrap()),
            ["2026-03-04 06:00", "2026-03-24 18:00"],
            "{shown}"
        );
    }
}

#[test]
fn an_ambiguous_file_names_the_option_that_settles_it() {
    let cases: [(&[u8], &str, &str); 13] = [
        (
            b"tool,VB1,VB2\nT1,0.1,0.2",
            "columns=flank_wear_mm:B,flank_wear_mm:C",
            "T1: VB100#1 VB200#2",
        ),
        (b"tool;vb_um\nT1;1,250", "decimal=comma", "T1: VB1.25"),
        (b"tool;holes\nT1;2.000", "decimal=comma", "T1: 2000"),
        (
            b"tool,holes,date\nT1,1,03/04/2026\nT1,2,04/03/2026\nT1,3,05/04/2026",
            "date_order=dmy",
            "T1: 2 1 3",
        ),
        (b"tool,holes\nB\xf6,1", "encoding=cp1252", "Bö: 1"),
        (b"tool,VB\nT1,0.12", "columns=flank_wear_um:VB", "T1: VB0.12"),
        (b"tool,VB\nT1,0.12", "columns=flank_wear_mm:VB", "T1: VB120"),
        (b"tool,tool id,holes\nT7,long drill,5", "columns=tool:tool", "T7: 5"),
        (b"tool,holes,holes\nT7,5,6", "columns=holes:B", "T7: 5"),
        (b"tool,time,holes\nT1,08:15,5", "columns=time:", "T1: 5"),
        (b"tool,Reiat,VB um\nT1,40,50\nT1,40,60", "columns=holes:Reiat", "T1: 40 VB50 40 VB60"),
        (b"holes\n5", "tool=T1", "T1: 5"),
        (
            b"Date,Tool,Holes,,Tool,Holes\n2026-03-24,D-1,5,,D-1,900\n2026-03-25,D-1,6",
            "range=A:D",
            "D-1: 5 6",
        ),
    ];
    for (file, query, events) in cases {
        let (message, (option, value)) = (read(file, ""), query.split_once('=').unwrap());
        assert!(message.contains(&format!("set {option}")), "{message}");
        assert!(!matches!(option, "columns" | "range") || message.contains(value), "{message}");
        assert_eq!(read(file, query), events);
    }
}

#[test]
fn errors_name_the_row_and_column_that_a_spreadsheet_shows() {
    assert_refuses(&[
        (
            "Log||tool,note,Holes|T1,\"a|b\",1||T1,,about 5",
            "",
            "row 6, column C (Holes): \"about 5\" is not",
        ),
        ("tool,holes|T1,2.5", "", "row 2, column B (holes): \"2.5\" is not a whole"),
        ("tool,holes|T1,-3", "", "row 2, column B (holes): \"-3\" is not a whole"),
        ("tool,holes|T1,40¹", "", "row 2, column B (holes): \"40¹\" is not a number"),
        ("tool,holes|T1,1,200", "", "row 2: has more cells"),
        ("tool,holes,note|T1,1,\"oops|T1,2,|", "", "row 2: has a quote"),
        ("tool,holes,note|T1,1,\"|T1,2,\"|", "", "row 2: has a quote"),
        ("tool,vb (px)|T1,5", "", "row 1, column B (vb (px)): has no known unit"),
        (
            "tool,wear (N)|T1,5",
            "columns=flank_wear_um:wear (N)",
            "row 2, column B (wear (N)): N cannot",
        ),
        ("tool;holes|1,23457E+15;1", "", "rounded"),
        ("part,holes|T1,5", "", "row 1: no column is headed tool"),
        ("tool,holes|T1,5", "columns=wear:holes", "the fields are"),
        ("<html><table><tr><td>tool|</table>", "", "HTML"),
        (" |", "", "the file is empty"),
    ]);
}

#[test]
fn sizes_and_names_are_the_same_from_any_system() {
    assert_reads(&[
        // Nothing wears by 21 mm, or by 1.25 m.
        ("tool;vb_um|T1;21.125", "", "T1: VB21.125"),
        ("tool\tvb mm|T1\t1,250", "", "T1: VB1250"),
        ("tool,holes|e\u{301}\u{a0}1,5", "", "é 1: 5"),
    ]);
}

#[test]
fn too_many_rows_are_refused() {
    let file = format!("tool,holes\n{}", "a,1\n".repeat(2 * MAX_ROWS));
    assert!(plan(file, "").is_err_and(|faults| faults.errors[0].too_large));
}

proptest! {
    #![proptest_config(super::histories::seeded(256))]

    #[test]
    fn any_cell_gives_a_value_or_an_error_in_its_row(cell in "[0-9]{0,14}[-0-9:./ +tzeµ年'apm]{0,16}", column in 0..4usize) {
        let file = format!("tool;holes;time;vb_um\nT1;1\n{}{cell}\n", ";".repeat(column));
        if let Err(faults) = plan(file, "") {
            prop_assert_eq!(faults.errors[0].row, Some(3));
        }
    }

    #[test]
    fn written_text_reads_back(name in "[=+@x-z][x-z,\" é=]{0,12}[x-z]") {
        let mut writer = Writer::new(&["tool", "holes"]);
        writer.row([Cell::Text(&name), Cell::Number(1.0)]);
        prop_assert_eq!(told(&plan(writer.finish(), "").unwrap()), format!("{name}: 1"));
    }
}
