use super::*;

fn labels(axis: &Axis, values: &[f64]) -> Vec<String> {
    let scale = Scale::new(axis, values.iter().copied(), [0.0, 300.0], true);
    scale.ticks().into_iter().map(|(_, label)| label).collect()
}

fn chart() -> Chart {
    Chart::new("Wear", Axis::new("Holes"), Axis::new("µm"))
}

#[test]
fn ticks_are_round_numbers_that_cover_the_data() {
    let axis = Axis::new("");
    assert_eq!(labels(&axis, &[3.0, 47.0]), ["0", "10", "20", "30", "40", "50"]);
    assert_eq!(labels(&axis, &[-0.08, 0.29]), ["−0.1", "0", "0.1", "0.2", "0.3"]);
    assert_eq!(labels(&axis, &[0.0, 1.4e6]), ["0", "500k", "1M", "1.5M"]);
    assert_eq!(labels(&axis.whole(), &[0.0, 2.0]), ["0", "1", "2"]);
}

#[test]
fn a_square_is_square_at_equal_scale() {
    let chart = chart().equal_scale().with(Series::line([[0.0, 0.0], [30.0, 200.0]]));
    let frame = chart.frame([60.0, 600.0], [300.0, 20.0]);
    let [x0, y0] = frame.to_px([0.0, 0.0]).unwrap();
    let [x1, y1] = frame.to_px([25.0, 25.0]).unwrap();
    assert_eq!((x1 - x0, y0 - y1), (35.0, 35.0));
}

#[test]
fn labels_stay_text_and_nothing_is_styled() {
    let svg = chart().with(Series::line([[0.0, 1.0]]).label("<script>\"&")).document();
    assert!(svg.contains("&lt;script&gt;&quot;&amp;"));
    assert!(!svg.contains("<script") && !svg.contains("style"));
}

#[test]
fn awkward_values_never_reach_the_drawing() {
    let awkward = [0.0, -1.0, 1e-300, 1e300, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    for (a, b) in awkward.into_iter().flat_map(|a| awkward.map(|b| (a, b))) {
        let cell = Cell { x: [a, b], y: [a, b], value: a, struck: true, tip: String::new() };
        let heat_map = HeatMap { axis: Axis::new(""), cells: vec![cell] };
        let fixed = Chart::new("", Axis::new(""), Axis::new("").min(a).max(b));
        for chart in [chart(), chart().equal_scale(), chart().heat_map(heat_map), fixed] {
            let series =
                [Series::band([[a, a, b]]), Series::points([[b, a]]), Series::horizontal(b)];
            let chart = chart.with_all(series.map(|series| series.label("S")));
            let svg = chart.document() + &chart.inline().into_string();
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{a} and {b} gave {svg}");
        }
    }
}

#[test]
fn a_page_has_each_series_value_at_a_reading() {
    let chart = chart()
        .with(Series::band([[0.0, 0.0, 10.0], [100.0, 20.0, 50.0]]).label("Band"))
        .with(Series::line([[0.0, 5.0], [100.0, 30.0]]).label("Median"))
        .with(Series::points([[41.0, 17.25]]).label("Read"));
    let strip = |chart: &Chart, heading: &str| {
        let svg = chart.inline().into_string();
        let lines = svg.split(heading).nth(1).unwrap().split("</g>").next().unwrap().split('>');
        lines.filter_map(|line| line.strip_suffix("</text")).collect::<Vec<_>>().join("; ")
    };
    assert_eq!(strip(&chart, ">Holes: 41</text>"), "Band: 8.2 to 26.4; Median: 15.25; Read: 17.25");
    assert!(!chart.document().contains("Holes: 41"));
    let restated =
        chart.restated(0, "Days".into(), |x| x / 10.0).restated(1, "mm".into(), |y| y / 1e3);
    assert!(strip(&restated, ">Days: 4.1</text>").ends_with("Read: 0.01725"));
}
