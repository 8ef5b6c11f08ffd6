//! What a FITS cube's header says of its clock and its pixels.

use super::typed::replaced;
use super::*;

const CUBE: &str = "examples/raw-frames/cube-1.fits";
const FRAME_BYTES: usize = 112 * 112 * 2;
const HEADER_BYTES: usize = 2880;

#[test]
fn the_time_scale_and_the_blank_value_are_honoured() {
    let project = Project::new();
    project
        .rytov(&[
            "synth",
            "examples",
            "--raw-frames",
            "60",
            "--raw-zenith-deg",
            "10",
        ])
        .succeeded();
    let cube = fs::read(project.path(CUBE)).unwrap();
    let with_card = |card: &str| {
        replaced(
            &cube,
            &format!("{:160}", "END"),
            &format!("{card:80}{:80}", "END"),
        )
    };
    let run = |cube: &[u8]| {
        let campaign = "examples/raw-frames/campaign.toml";
        project
            .write(CUBE, cube)
            .rytov(&["analyse", campaign, "--out", "out"])
    };
    let start = |cube: &[u8]| {
        run(cube).succeeded();
        let summary = project.summary();
        chrono::DateTime::parse_from_rfc3339(
            summary["instruments"]["shimm"]["start"].as_str().unwrap(),
        )
        .unwrap()
    };
    // TAI has been 37 s ahead of UTC since 2017 (the IANA database's `leapseconds`).
    assert_eq!(
        (start(&cube) - start(&with_card("TIMESYS = 'TAI'"))).num_seconds(),
        37
    );
    run(&with_card("TIMESYS = 'LOCAL'")).refused(&["TIMESYS", "timezone"]);

    // A frame that was read out in part: taken for counts, its blank half would swamp the grid.
    let mut blanked = with_card("BLANK   =                32767");
    let half = &mut blanked[HEADER_BYTES + FRAME_BYTES / 2..HEADER_BYTES + FRAME_BYTES];
    half.as_chunks_mut().0.fill(i16::MAX.to_be_bytes());
    let r0_m = |cube: &[u8]| {
        run(cube).succeeded();
        crate::support::number(
            &project.summary(),
            "instruments/shimm/statistics/r0_m/all/mean",
        )
    };
    let ratio = r0_m(&blanked) / r0_m(&cube);
    assert!((ratio - 1.0).abs() < 0.03, "{ratio}");
}
