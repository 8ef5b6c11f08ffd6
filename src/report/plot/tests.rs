//! The renderer as a whole, on ordinary and on degenerate data.

use proptest::prelude::*;
use resvg::tiny_skia::Pixmap;

use super::*;
use crate::campaign::theme::Theme;

fn files(figure: &Figure) -> Vec<(String, Vec<u8>)> {
    let mut files = Vec::new();
    let keep = |extension: &str, bytes: &[u8]| {
        files.push((extension.to_owned(), bytes.to_vec()));
        Ok(())
    };
    export(
        figure,
        &Theme {
            dpi: 144.0,
            ..Theme::default()
        },
        false,
        keep,
    )
    .unwrap();
    files
}

fn svg(panel: Panel) -> String {
    draw::svg(&Figure::new("f", "").panel(panel), &Theme::default(), false)
}

fn plain() -> Panel {
    Panel::new(Axis::linear("x"), Axis::linear("y"))
}

fn data_lines(svg: &str) -> usize {
    svg.matches("<polyline fill=\"none\" stroke=\"#005FA3\"")
        .count()
}

#[test]
fn a_line_breaks_at_missing_values_and_gaps() {
    let (x, y) = (
        [0.0, 1.0, 2.0, 3.0, 4.0, 9.0, 10.0],
        [1.0, 2.0, f64::NAN, 1.0, 2.0, 1.0, 2.0],
    );
    assert_eq!(data_lines(&svg(plain().layer(Layer::line(x, y)))), 2);
    assert_eq!(
        data_lines(&svg(plain().layer(Layer::line(x, y).max_gap(2.0)))),
        3
    );
}

#[test]
fn a_point_outside_the_range_is_not_moved_to_the_edge() {
    let with = |y: &[f64]| {
        svg(Panel::new(
            Axis::linear("x").range(0.0, 3.0),
            Axis::linear("y").range(0.0, 1.0),
        )
        .layer(Layer::points([1.0, 2.0], y)))
    };
    assert_eq!(with(&[0.5, 7.0]), with(&[0.5]));
    assert_ne!(with(&[0.5, 1.0]), with(&[0.5]));
}

#[test]
fn a_tiny_unit_joins_the_label() {
    let panel = Panel::new(Axis::linear("x"), Axis::linear("J (m^{1/3})"))
        .layer(Layer::points([0.0, 1.0], [1e-14, 3e-14]));
    let drawn = svg(panel);
    assert!(
        drawn.contains("J (10<tspan") && drawn.contains(">−14</tspan>"),
        "{drawn}"
    );
}

#[test]
fn an_empty_panel_says_so() {
    assert!(svg(plain().layer(Layer::line([1.0], [f64::NAN]))).contains("No data"));
    assert!(!svg(plain().layer(Layer::line([1.0], [2.0]))).contains("No data"));
}

#[test]
fn the_first_row_of_a_heat_map_is_at_the_bottom() {
    let map = HeatMap::new([0.0, 1.0], [0.0, 1.0, 2.0], [0.0, 1.0], "v");
    let files = files(&Figure::new("f", "").panel(plain().layer(map)));
    let image = Pixmap::decode_png(&files.iter().find(|file| file.0 == "png").unwrap().1).unwrap();
    let colour = |down: u32| {
        image
            .pixel(image.width() / 2, image.height() * down / 10)
            .map(|pixel| (pixel.red(), pixel.green(), pixel.blue()))
    };
    // The ends of viridis, from matplotlib: #FDE725 and #440154.
    assert_eq!(
        [colour(2), colour(6)],
        [Some((0xfd, 0xe7, 0x25)), Some((0x44, 0x01, 0x54))]
    );
}

#[test]
fn each_format_is_the_same_every_time() {
    let figure = Figure::new("f", "")
        .panel(plain().layer(Layer::line([0.0, 1.0], [2.0, 3.0]).label("*σ*_{*I*}^{2}")));
    let first = files(&figure);
    assert!(first == files(&figure));
    let pdf = String::from_utf8_lossy(&first[1].1);
    assert!(pdf.contains("FontFile2") && pdf.contains("DejaVuSans-Oblique"));
}

#[test]
fn the_csv_names_each_column_and_guards_formulae() {
    let panel = Panel::new(Axis::time(), Axis::linear("*r*_{0} (cm)")).layer(
        Layer::points([0.0, 60.0], [-1.5, 2e-14])
            .y_errors([0.1, f64::NAN])
            .label("=1+1".to_owned()),
    );
    assert_eq!(
        String::from_utf8(values::csv(&Figure::new("f", "").panel(panel), true)).unwrap(),
        "'=1+1: Time (UTC),'=1+1: r0 (cm),'=1+1: r0 (cm) error,synthetic\n\
         1970-01-01T00:00:00Z,-1.5,0.1,true\n1970-01-01T00:01:00Z,2e-14,,true\n"
    );
}

fn awkward_values() -> impl Strategy<Value = Vec<f64>> {
    let special = [
        0.0,
        1.0,
        -1.0,
        1.0 + 1e-15,
        1e-14,
        1.7e9,
        1e299,
        -1e299,
        1e-310,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
    ];
    prop::collection::vec(
        prop_oneof![prop::sample::select(special.to_vec()), -10.0..10.0],
        0..5,
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, ..crate::testing::seeded() })]
    #[test]
    fn any_values_draw_within_the_page(a in awkward_values(), b in awkward_values(), x in 0..4_usize, y in 0..3_usize, mark in 0..12_usize, name in r"\PC{0,40}") {
        let axis = |kind: usize| [Axis::linear(&name), Axis::log(&name), Axis::categories("", [&name, &name]), Axis::time()][kind].clone();
        let layers = [
            Layer::line(&a, &b).markers(),
            Layer::points(&a, &b).x_errors(&b).y_errors(&a),
            Layer::band(&a, &b, &a),
            Layer::histogram(&a, &b),
            Layer::steps(&a, &b).horizontal(),
            Layer::bars(&a),
            HeatMap::new(&a, &b, &a, &name).into(),
            HeatMap::new([1.0, 2.0, 3.0], [1.0, 2.0, 3.0], &b, &name).log().colours(Colours::Cyclic).into(),
            Layer::spans(a.iter().copied().zip(b.iter().copied())),
            Layer::sloped_line(a.iter().sum(), b.iter().sum()),
            Layer::horizontal_line(a.iter().sum()),
            Layer::sectors(&a),
        ];
        let panel = if mark == 11 { Panel::rose() } else { Panel::new(axis(x), axis(y)) };
        let panel = panel.title(&name).layer(layers[mark].clone().label(&name)).layer(Layer::points(&b, &a));
        let figure = Figure::new("f", &name).panel(if mark == 1 { panel.equal_aspect() } else { panel });
        let drawn = draw::svg(&figure, &Theme::default(), true);
        values::csv(&figure, true);
        let document = resvg::usvg::roxmltree::Document::parse(&drawn).unwrap();
        for attribute in document.descendants().flat_map(|node| node.attributes()).filter(|a| ["x", "y", "d", "points", "viewBox"].contains(&a.name())) {
            // The page is about 5000 units across.
            let too_far = attribute.value().split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() > 4);
            prop_assert!(!too_far, "{attribute:?}");
        }
    }
}
