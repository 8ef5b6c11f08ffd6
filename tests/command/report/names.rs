//! Users' names stay text in every output.

use super::{SVG_ONLY, campaign, listing, sawtooth};
use crate::support::Project;

fn run(name: &str) -> Project {
    let cut = format!("[[cut]]\ncolumn = \"r0_m\"\nmax = 0.125\nreason = {name:?}\n{SVG_ONLY}");
    let project = campaign(name, &sawtooth(), &cut);
    project.stage("run").succeeded();
    project
}

/// The contents of the figures and tables that have this extension.
fn contents(project: &Project, extension: &str) -> String {
    let in_folder = |folder: &'static str| {
        listing(project, folder)
            .into_iter()
            .map(move |file| format!("{folder}/{file}"))
    };
    let files = in_folder("out/figures").chain(in_folder("out/tables"));
    files
        .filter(|file| file.ends_with(extension))
        .map(|file| project.read(&file))
        .collect()
}

#[test]
fn a_path_stays_inside_the_output_folder() {
    let project = run("../../x");
    assert_eq!(listing(&project, "."), ["campaign.toml", "log.csv", "out"]);
    assert!(
        listing(&project, "out/figures")
            .iter()
            .all(|file| file.starts_with("x-") || file.starts_with("coverage."))
    );
    assert!(project.read("out/index.html").contains("<h1>../../x</h1>"));
}

#[test]
fn a_tag_is_escaped_in_html_and_svg() {
    let project = run("<script>");
    for output in [project.read("out/index.html"), contents(&project, ".svg")] {
        assert!(output.contains("&lt;script&gt;") && !output.contains("<script"));
    }
}

#[test]
fn a_formula_is_quoted_in_csv() {
    let csv = contents(&run("=1+1"), ".csv");
    assert!(csv.contains("'=1+1"));
    assert!(
        csv.split([',', '\n'])
            .all(|field| !field.trim_start_matches('"').starts_with('='))
    );
}

#[test]
fn signs_are_escaped_in_latex_and_are_not_markup() {
    let project = run("50% r_0 *a*_{b}");
    let latex = contents(&project, ".tex");
    assert!(latex.contains(r"50\% r\_0 {*}a{*}\_\{b\}") && !latex.contains("50%"));
    assert!(
        project
            .read("out/index.html")
            .contains("<h1>50% r_0 *a*_{b}</h1>")
    );
}
