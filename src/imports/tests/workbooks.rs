//! What only workbooks have: formulas, merged cells, number formats, worksheets and their limits.

use super::{
    books::{ods, ods_of, rows, xls_of, xlsx, zipped},
    plan, read, times,
};

fn book(text: &str) -> Vec<u8> {
    xlsx(false, &[("Log", &rows(text))])
}

#[test]
fn a_formulas_leftover_is_no_row_and_no_reading() {
    for (text, events) in [
        ("Holes,a,b,VB (mm)|10,,,=MAX(B2:C2)>0|10,0.05,0.06,=MAX(B3:C3)>0.06", "D-1: 10 10 VB60"),
        (
            "Holes,Height,Recession (mm)|10,,=6.35-B2>6.35|10,6.34,=6.35-B3>0.01",
            "D-1: 10 10 Recession10",
        ),
        ("Tool,Parts,Holes|D-1,2,=B2*10>20|,,=B3*10>0", "D-1: 20"),
        ("Counter,Holes|120,=A2-100>20|,=A3-A2>-120", "D-1: 20"),
        ("Holes,Total|20,=A2>20|,=B2+A3>20|,=B3+A4>20", "D-1: =20"),
        ("Holes|40|30|=SUM(A2:A3)>70", "D-1: 40 30"),
        ("Holes,VB (um)|40,50|30,70|,=AVERAGE(B2:B3)>60", "D-1: 40 VB50 30 VB70"),
        ("Total|20|=A2+20>40|=A3+20>60", "D-1: =20 =40 =60"),
    ] {
        assert_eq!(read(book(text), "tool=D-1"), events, "{text}");
        assert_eq!(read(ods(&rows(text)), "tool=D-1"), events, "{text}");
    }
    for text in [
        "Holes,a,VB (mm)|10,,=AVERAGE(B2:B2)>#DIV/0!",
        "Holes|10|=SUM(A1:A2)",
        "Parts,Holes|,10|,=A3*10",
    ] {
        assert_eq!(read(book(text), "tool=D-1"), "D-1: 10", "{text}");
    }
}

#[test]
fn a_workbook_is_refused_where_reading_on_would_lose_something() {
    for (text, words) in [
        ("Tool,Holes|D-1,=1+1", "no saved result"),
        ("Tool,Parts,Holes|D-1,2,=B2*12>0|D-1,3,=B3*12>0", "no saved result"),
        ("Tool,Holes|D-1,=Z9>#REF!", "#REF!"),
        ("Tool,Holes|D-1,@46085", "holds a date"),
        ("Tool,VB (µm)|D-1,0.06~mm", "another in its number format"),
    ] {
        assert!(read(book(text), "").contains(words), "{text}: {}", read(book(text), ""));
    }
    let backwards = (0x00bd, vec![0, 0, 9, 0, 0, 0, 6, 0, 0, 0, 1, 0]);
    assert!(read(xls_of(&[], &[backwards]), "").contains("does not fit its columns"));
    let whole = book("Tool,Holes|D-1,1");
    assert!(read(&whole[..whole.len() / 2], "").contains("not a readable"));
}

#[test]
fn merged_cells_and_number_formats_are_read() {
    for (text, events) in [
        ("Tool,Holes|D-1,40|^,30|D-2,20", "D-1: 40 30; D-2: 20"),
        ("Tool,Holes,Lip,VB|D-1,40,1,0.06~mm|^,^,2,90~µm", "D-1: 40 VB60#1 VB90#2"),
        ("Drill log,<,<,<|Tool,Holes,VB (mm),<|^,^,1,2|D-1,40,0.06,0.09", "D-1: 40 VB60#1 VB90#2"),
        (",,VB (mm),<|Tool,Holes,1,2|D-1,40,0.06,0.09", "D-1: 40 VB60#1 VB90#2"),
        ("Tool,Holes,VB (mm),<|D-1,40,0.06,0.09|D-1,30,0.1,<", "D-1: 40 VB60#1 VB90#2 30 VB100#1"),
        ("Tool,Holes,<|D-1,40,<", "D-1: 40"),
        ("Tool,Part,Holes|D-1,P1,40|^,P2,30|^,,70|Total,<,70", "D-1: 40 30"),
        ("D-1,<,D-2,<|Holes,VB,Holes,VB|40,0.002~in,30,50~µm", "D-1: 40 VB50.8; D-2: 30 VB50"),
    ] {
        assert_eq!(read(book(text), ""), events, "{text}");
        assert_eq!(read(ods(&rows(text)), ""), events, "{text}");
    }
    assert_eq!(read(book("Tool,Wear|D-1,0.06~mm"), "columns=flank_wear_um:Wear"), "D-1: VB60");
}

#[test]
fn a_day_number_is_read_in_the_workbooks_own_date_system() {
    for (from_1904, day) in
        [(false, "@46085.25"), (false, "46085.25"), (true, "@44623.25"), (true, "44623.25")]
    {
        let file = xlsx(from_1904, &[("Log", &rows(&format!("Tool,Holes,Date|D-1,5,{day}")))]);
        assert_eq!(times(&plan(file, "").unwrap()), ["2026-03-04 06:00"], "{day}");
    }
}

#[test]
fn one_worksheet_is_read_and_the_others_are_named() {
    let (notes, log) = (rows("Notes"), rows("Date,Holes|@46085,5"));
    let one = plan(xlsx(false, &[("Notes", &notes), ("D-2", &log)]), "").unwrap();
    assert_eq!(
        (super::told(&one).as_str(), one.notes.left_out()[0].place.as_str()),
        ("D-2: 5", "Notes")
    );
    let two = xlsx(false, &[("D-1", &log), ("D-2", &log)]);
    assert!(read(&two, "").contains("set worksheet"));
    assert_eq!(read(&two, "worksheet=d-2"), "D-2: 5");
}

#[test]
fn a_small_file_that_stands_for_much_is_refused() {
    let repeated = |rows: u32, columns: u32| {
        ods_of(&format!(
            r#"<table:table-row table:number-rows-repeated="{rows}"><table:table-cell table:number-columns-repeated="{columns}"><text:p>{}</text:p></table:table-cell></table:table-row>"#,
            "x".repeat(250)
        ))
    };
    let short = |numbers: &[u16]| numbers.iter().flat_map(|n| n.to_le_bytes()).collect::<Vec<u8>>();
    let long_text = (0x00fc, [short(&[1, 0, 1, 0, 8000]), vec![0], vec![b'x'; 8000]].concat());
    let its_copies: Vec<_> = (0..5000).map(|row| (0x00fd, short(&[row, 0, 0, 0, 0]))).collect();
    let far_apart = [(0x027e, short(&[0, 0, 0, 6, 0])), (0x027e, short(&[65_535, 255, 0, 6, 0]))];
    let sheet = rows("x");
    for (what, file) in [
        ("styles", zipped(&[("xl/styles.xml".into(), " ".repeat(2 << 20))])),
        ("one long cell", book(&"x".repeat(2 << 20))),
        ("worksheets", xlsx(false, &[("S", &sheet); 101])),
        ("ods cells", repeated(u32::MAX, 16_384)),
        ("ods text", repeated(1000, 512)),
        ("xls text", xls_of(&[long_text], &its_copies)),
        ("xls cells", xls_of(&[], &far_apart)),
    ] {
        assert!(
            plan(&file, "").is_err_and(|faults| faults.errors[0].too_large),
            "{what}: {}",
            read(&file, "")
        );
    }
}

#[test]
fn empty_cells_cost_nothing_however_often_they_are_repeated() {
    let cell = |text: &str| {
        format!(
            "<table:table-cell><office:annotation><text:p>a note</text:p></office:annotation><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let row = |cells: &str, times: u32| {
        format!(
            r#"<table:table-row table:number-rows-repeated="{times}">{cells}<table:table-cell table:number-columns-repeated="16000"/></table:table-row>"#
        )
    };
    let file = ods_of(&[row(&cell("Holes"), 1), row(&cell("7"), 2), row("", u32::MAX)].concat());
    assert_eq!(read(file, "tool=D-1"), "D-1: 7 7");
}
