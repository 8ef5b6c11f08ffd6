//! What a run draws, and how `[theme]` changes it.

use std::fs;

use super::{SVG_ONLY, campaign, listing, sawtooth};
use crate::support::Ran;

#[test]
fn the_page_the_table_and_the_macro_state_the_same_median() {
    let project = campaign("a", &sawtooth(), SVG_ONLY);
    project.stage("run").succeeded();
    let page = project.read("out/index.html");
    let (_, from_summary) = page.split_once("id=\"table-summary\"").unwrap();
    let (summary, _) = from_summary.split_once("</table>").unwrap();
    assert!(summary.contains(">9.00<"), "{summary}");
    assert!(page.find("<table") < page.find("<svg"));
    assert!(project.read("out/tables/summary.tex").contains("& 9.00 "));
    assert!(
        project
            .read("out/tables/macros.tex")
            .contains("{a/r0_cm/all/median}{9.00}")
    );
    let values = project.read("out/figures/a-r0-series.csv");
    assert!(
        values
            .lines()
            .nth(1)
            .unwrap()
            .contains("2023-11-05T12:00:00Z,5,"),
        "{values}"
    );
}

#[test]
fn the_page_loads_nothing_and_its_links_lead_to_files() {
    let project = campaign("a", &sawtooth(), SVG_ONLY);
    project.stage("run").succeeded();
    let page = project.read("out/index.html");
    assert!(!page.contains(" src=") && !page.contains("<link"));
    let targets: Vec<_> = page
        .split("<a href=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .collect();
    assert!(targets.len() > 5);
    for target in targets {
        match target.strip_prefix('#') {
            Some(id) => assert!(page.contains(&format!("id=\"{id}\"")), "{target}"),
            None => assert!(project.path("out").join(target).is_file(), "{target}"),
        }
    }
}

#[test]
fn two_runs_on_different_thread_counts_give_the_same_bytes() {
    let project = campaign("a", &sawtooth(), "[theme]\ndpi = 100\n");
    for threads in ["1", "3"] {
        let mut command = project.command(&["run", "campaign.toml", "--out", threads]);
        command.env("RAYON_NUM_THREADS", threads);
        Ran::from(command.output().unwrap()).succeeded();
    }
    let figures = listing(&project, "1/figures");
    for extension in ["svg", "pdf", "png", "csv"] {
        assert!(figures.contains(&format!("a-r0-series.{extension}")));
    }
    for file in figures
        .iter()
        .map(|file| format!("figures/{file}"))
        .chain(["index.html".into()])
    {
        let read = |folder: &str| fs::read(project.path(folder).join(&file)).unwrap();
        assert!(read("1") == read("3"), "{file}");
    }
}

#[test]
fn synthetic_data_is_marked_on_every_figure() {
    let project = campaign("a", &sawtooth(), SVG_ONLY);
    let ran = project.stage("run").succeeded();
    assert!(ran.stdout.contains("of synthetic data"), "{}", ran.stdout);
    for file in listing(&project, "out/figures") {
        assert!(
            project
                .read(&format!("out/figures/{file}"))
                .to_lowercase()
                .contains("synthetic"),
            "{file}"
        );
    }
    project.write(
        "campaign.toml",
        project
            .read("campaign.toml")
            .replace("synthetic = true", ""),
    );
    project.stage("run").succeeded();
    assert!(
        !project
            .read("out/index.html")
            .to_lowercase()
            .contains("synthetic")
    );
}

#[test]
fn the_theme_sets_size_and_formats() {
    let project = campaign(
        "a",
        &sawtooth(),
        "[theme]\nwide_width_mm = 127\ndpi = 100\nformats = [\"png\"]\n",
    );
    project.stage("run").succeeded();
    assert!(
        listing(&project, "out/figures")
            .iter()
            .all(|file| file.ends_with(".png") || file.ends_with(".csv"))
    );
    // 127 mm is five inches; a PNG file holds its width from byte 16.
    assert_eq!(
        fs::read(project.path("out/figures/a-r0-series.png")).unwrap()[16..20],
        500_u32.to_be_bytes()
    );
}

#[test]
fn a_theme_that_leaves_no_room_is_refused() {
    campaign("a", &[0.1], "[theme]\nfont_size_pt = 20\n")
        .stage("run")
        .refused(&["font_size_pt", "width_mm"]);
    campaign("a", &[0.1], "[theme]\nformats = [\"jpg\"]\n")
        .stage("run")
        .refused(&["jpg", "svg"]);
}

#[test]
fn one_value_or_a_constant_is_drawn() {
    for r0_m in [&[0.1][..], &[0.1; 50]] {
        let project = campaign("a", r0_m, SVG_ONLY);
        project.stage("run").succeeded();
        let figure = project.read("out/figures/a-r0-series.svg");
        assert!(figure.contains(">10.0") && !figure.contains("No data"));
        assert!(!project.read("out/index.html").contains("NaN"));
    }
}
