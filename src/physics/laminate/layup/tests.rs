use proptest::{prelude::*, test_runner::RngSeed};

use super::*;

#[track_caller]
fn all_read_as(spellings: &[&str], expected: &[i32]) {
    let expected: Vec<f64> = expected.iter().copied().map(f64::from).collect();
    for text in spellings {
        assert_eq!(parse(text).as_ref(), Ok(&expected), "{text}");
    }
}

#[test]
fn plain_lists() {
    all_read_as(
        &[
            "0/45/-45/90",
            "0,45,-45,90",
            "[0, +45, -45, 90]",
            "0; 45; -45; 90",
            "0 45 -45 90",
            "0\r\n45\r\n-45\r\n90\r\n",
            "0\t45\t-45\t90",
            "[0°/45°/−45°/90°]T",
            "[0º / +45º / – 45º / 90º]ₜ",
            "\u{feff}［０／４５／－４５／９０］",
            "[0 deg/+/-45 deg/90 deg]",
            "{0|+-45|90}",
            "[0/+/−45/90]",
        ],
        &[0, 45, -45, 90],
    );
    assert_eq!(parse("[22.5/-67.5/135]"), Ok(vec![22.5, -67.5, 135.0]));
}

#[test]
fn a_count_repeats_and_then_s_mirrors() {
    all_read_as(
        &[
            "[0/90]2s",
            "[0/90]2S",
            "[0/90] 2s",
            "[0/90]_2s",
            "[0/90]_{2s}",
            "[0/90]₂ₛ",
            "[0/90]₂s",
            "[0/90]<sub>2s</sub>",
            "[0/90]°2s",
            "(0,90)2 sym",
            "[(0/90)2]s",
            "[(0/90)x2]_s",
            "[[0/90]:2]s",
            r"$\left[0^\circ/90^{\circ}\right]_{2\mathrm{s}}$",
        ],
        &[0, 90, 0, 90, 90, 0, 90, 0],
    );
    all_read_as(&["[0/90]s2", "[[0/90]s]2"], &[0, 90, 90, 0, 0, 90, 90, 0]);
}

#[test]
fn pairs_and_repeated_plies() {
    all_read_as(
        &["[0_2/±45_2/∓30]", "[0₂/(± 45)₂/-/+30]", r"[0°_{2}/(\pm45)2/\mp 30]", "0:2,±45:2,-+30"],
        &[0, 0, 45, -45, 45, -45, -30, 30],
    );
    all_read_as(&["[±45]s"], &[45, -45, -45, 45]);
    all_read_as(&["[0₁₂]", "[0]12", "[0_3]2s"], &[0; 12]);
    all_read_as(&["[0_1/20]"], &[0, 20]);
}

#[test]
fn a_fabrics_warp_and_weft_in_parentheses_are_one_ply() {
    for (text, expected) in [
        ("[(0,90)/(±45)]s", &[0.0, 45.0, 45.0, 0.0][..]),
        ("[(0/90)2/(+45/-45)₂]", &[0.0, 0.0, 45.0, 45.0]),
        ("[(90°, 0°), (∓45), (30/-60)]", &[90.0, -45.0, 30.0]),
        ("[((0,90)/(90,0))2]", &[0.0, 90.0, 0.0, 90.0]),
        ("[(±45)/(0/90)¯]s", &[45.0, 0.0, 45.0]),
        ("[(0/45)2/(±30)]", &[0.0, 45.0, 0.0, 45.0, 30.0, -30.0]),
        ("[0/90]s", &[0.0, 90.0, 90.0, 0.0]),
    ] {
        assert_eq!(parse_woven(text).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn a_centre_ply_is_not_doubled() {
    all_read_as(
        &[
            "[0/45/9\u{305}0\u{305}]s",
            "[0/45/90\u{304}]ₛ",
            "[0/45/90¯]s",
            "[0/45/‾90]s",
            r"[0/45/\overline{90}]_s",
            r"[0/45/90\]s",
            "[0/45/90½]s",
            "[0/45/90_0.5]s",
            "[0/45/90_{1/2}]s",
            "[0/45/90]os",
            "[0/45/90]s\u{304}",
        ],
        &[0, 45, 90, 45, 0],
    );
}

#[test]
fn a_broken_or_ambiguous_layup_gets_its_position_and_cause() {
    for (text, position, cause) in [
        ("", 1, "expected an angle"),
        ("[]s", 2, "expected an angle"),
        ("[0//90]", 4, "expected an angle"),
        ("[0/90", 6, "close the bracket at character 1"),
        ("[0/(90]", 7, "expected ')'"),
        ("0/90]", 5, "closes nothing"),
        ("[02/90]s", 2, "lost a subscript"),
        ("[0/902]s", 4, "subscript was lost"),
        ("[0 2/90]", 4, "is missing here"),
        ("[22,5/-22,5]", 4, "decimal comma"),
        ("0-45-90", 2, "expected '/'"),
        ("[0(2)/90]", 3, "'_' and a repeat"),
        ("[0/90*]s", 6, "expected '/'"),
        ("0 - 45", 3, "sign or a dash"),
        ("(0/90) 45", 8, "repeat or an angle"),
        ("[2x45]", 3, "either number"),
        ("0/90s", 5, "follow a bracket"),
        ("[0/90]ns", 7, "number of repeats"),
        ("[0/90]0", 7, "whole number"),
        ("[0/90]1.5", 7, "whole number"),
        ("[0/90]_", 8, "expected a repeat"),
        ("[0/90]_{2s", 11, "'}' is missing"),
        ("[0/90¯]", 4, "centre ply"),
        ("[0¯/90]s", 2, "centre ply"),
        ("[0/90¯]2s", 4, "centre ply"),
        ("[0/±45¯]s", 5, "pair"),
        ("[±45/é]", 6, "'é' is not"),
        ("[1.2.3]", 2, "not a number"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.position == position && error.cause.contains(cause), "{text}: {error}");
    }
}

#[test]
fn size_and_nesting_are_bounded() {
    assert_eq!(parse("[0/90]500s").unwrap().len(), MAX_PLIES);
    assert_eq!(parse(&["-22.5°"; MAX_PLIES].join(", ")).unwrap().len(), MAX_PLIES);
    for (text, cause) in [
        ("[0/90]501s".into(), "2000 plies"),
        ("[[[0]999]999]999".into(), "2000 plies"),
        (format!("[0]{}", "9".repeat(30)), "2000 plies"),
        (format!("[0]{}", "s".repeat(99)), "2000 plies"),
        (["0"; MAX_PLIES + 1].join("/"), "2000 plies"),
        ("[".repeat(10_000), "nested"),
        (" ".repeat(1_000_000), "characters"),
    ] {
        assert!(parse(&text).unwrap_err().cause.contains(cause), "{cause}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_gives_valid_plies_or_a_position_within_it(
        text in r"[\[(]?([-±]?[0459]{1,2}[/, ]?){0,4}[\[\](){}/,_s¯₂.x\\0-9]{0,6}"
    ) {
        for parsed in [parse(&text), parse_woven(&text)] {
            match parsed {
                Ok(angles) => {
                    prop_assert!((1..=MAX_PLIES).contains(&angles.len()));
                    prop_assert!(angles.iter().all(|angle| angle.abs() <= MAX_ANGLE_DEG));
                }
                Err(error) => prop_assert!((1..=text.chars().count() + 1).contains(&error.position)),
            }
        }
    }
}
