//! Scintillation through an instrument's response: standardising, comparisons, fits and studies.

use rytov::physics::models::HufnagelValley;
use rytov::physics::{AirmassModel, Band, Layer, Profile, Ray, Response, Wavelength};

use crate::support::{Project, SITE, assert_near, minutely, number};

const MEDIAN: &str = "statistics/scintillation_index/all/median";
const JET: &str = "zenith_deg,scintillation_index,cn2dh_0m,cn2dh_10000m";
/// Where the standard atmosphere has 0.77 of its density at sea level, as the reference values do.
const SUMMIT: &str = "[site]\nlatitude_deg = 28.76\nlongitude_deg = -17.88\naltitude_m = 2640\n\
                      [analysis]\nairmass_model = 'secant'\nwavelength_nm = 695\n";

fn monitor(name: &str, keys: &str) -> String {
    format!("[[instrument]]\nname = '{name}'\nfiles = ['{name}.csv']\n{keys}\n")
}

fn one_row(campaign: &str, header: &str, row: &str) -> Project {
    let project = Project::new();
    project.write("campaign.toml", campaign);
    project.write("a.csv", minutely(5, header, [row.to_owned()]));
    project
}

const SHIMM: &str = "wavelength_nm = 695\nreference = 'line-of-sight'\nsubaperture_m = 0.037\n";

#[test]
fn a_low_star_through_a_broad_band_is_brought_to_zenith_in_the_rows_own_wind() {
    // The reference values of docs/instrument.md: 0.03868 from 75°, and 0.00928 as the standard.
    let camera = format!("{SHIMM}band_nm = [400, 1000]\nexposure_ms = 2");
    let header = format!("{JET},wind_speed_0m_m_s,wind_speed_10000m_m_s");
    let row = "75,0.03868,1e-12,1e-13,3,20";
    let summary = one_row(&format!("{SUMMIT}{}", monitor("a", &camera)), &header, row).analyse();
    assert_near(&summary, &format!("instruments/a/{MEDIAN}"), 0.00928, 6e-5);
    assert_near(&summary, "instruments/a/response/own_profile", 1.0, 0.0);
    assert_near(&summary, "instruments/a/response/winds/row", 1.0, 0.0);

    let point = format!(
        "{SUMMIT}scintillation_scaling = 'point'\n{}",
        monitor("a", &camera)
    );
    let by_point_law = 0.03868 * 75f64.to_radians().cos().powf(11.0 / 6.0);
    let summary = one_row(&point, &header, row).analyse();
    assert_near(
        &summary,
        &format!("instruments/a/{MEDIAN}"),
        by_point_law,
        1e-12,
    );
}

#[test]
fn a_log_that_was_scaled_by_the_point_law_is_first_scaled_back() {
    // The reference value at 60° and 695 nm, as the point law puts it at zenith and 500 nm.
    let logged = 0.03748 * 0.5f64.powf(11.0 / 6.0) * (695.0f64 / 500.0).powf(7.0 / 6.0);
    let keys =
        "wavelength_nm = 500\nreference = 'zenith'\nsubaperture_m = 0.037\nmeasured_at_nm = 695";
    let campaign = format!("{SUMMIT}{}", monitor("a", keys));
    let summary = one_row(&campaign, JET, &format!("60,{logged},1e-12,1e-13")).analyse();
    assert_near(&summary, &format!("instruments/a/{MEDIAN}"), 0.00928, 5e-5);

    let no_angle = one_row(&campaign, "scintillation_index", "0.01");
    no_angle
        .stage("analyse")
        .succeeded()
        .said(&["no zenith angle", "measured_at_nm"]);
}

#[test]
fn era5_gives_the_winds_where_it_covers_a_row_and_bufton_elsewhere() {
    let era5 =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("data/barcelona/era5/wind-levels.nc");
    let instrument = monitor("a", &format!("{SHIMM}exposure_ms = 10"));
    let project = Project::new();
    let rows = "2023-11-05T12:00:00Z,30,0.02\n2001-01-01T00:00:00Z,30,0.02\n";
    project.write(
        "a.csv",
        format!("time,zenith_deg,scintillation_index\n{rows}"),
    );
    project.write("campaign.toml", format!("{SITE}{instrument}"));
    let spread = "instruments/a/statistics/scintillation_index/all/std";
    let summary = project.analyse();
    assert_near(&summary, "instruments/a/response/winds/bufton", 2.0, 0.0);
    assert_near(&summary, spread, 0.0, 1e-12);

    project.write("winds.nc", std::fs::read(era5).unwrap());
    project.write(
        "campaign.toml",
        format!("{SITE}{instrument}[era5]\nfiles = ['winds.nc']\n"),
    );
    let summary = project.analyse();
    assert_near(&summary, "instruments/a/response/winds/era5", 1.0, 0.0);
    assert_near(&summary, "instruments/a/response/winds/bufton", 1.0, 0.0);
    assert!(number(&summary, spread) > 1e-4);
}

#[test]
fn an_impossible_key_is_refused_by_name() {
    for (keys, key) in [
        ("band_nm = [1000, 400]", "band_nm"),
        ("band_nm = [0.4, 1.0]", "band_nm"),
        ("band_nm = [695]", "band_nm"),
        ("band_nm = [1000, 1700]", "measured_at_nm"),
        ("exposure_ms = -2", "exposure_ms"),
        ("exposure_ms = 0.002", "exposure_ms"),
        ("exposure_ms = nan", "exposure_ms"),
        ("measured_at_nm = 1.28", "measured_at_nm"),
    ] {
        let campaign = format!("{SITE}{}", monitor("a", &format!("{SHIMM}{keys}")));
        one_row(&campaign, JET, "0,0.01,1e-12,1e-13")
            .stage("analyse")
            .refused(&[key]);
    }
    let no_size = monitor(
        "a",
        "wavelength_nm = 695\nreference = 'zenith'\nexposure_ms = 2",
    );
    let project = one_row(&format!("{SITE}{no_size}"), "scintillation_index", "0.01");
    project
        .stage("analyse")
        .succeeded()
        .said(&["subaperture_m"]);
}

fn nm(nm: f64) -> Wavelength {
    Wavelength::from_nm(nm).unwrap()
}

#[test]
fn unlike_instruments_under_one_sky_agree() {
    // Each index is the library's integral, which its own tests hold to the reference values.
    let sky = Profile::new(vec![Layer::new(10e3, 2e-14)]).unwrap();
    let large = Response::new(0.08, nm(1280.0)).unwrap();
    let index = large.scintillation_index(&sky, &Ray::flat(0.0, 0.77).unwrap());
    let keys = "wavelength_nm = 1280\nreference = 'line-of-sight'\nsubaperture_m = 0.08";
    let comparison = "[[comparison]]\nname = 'c'\nx = 'a'\ny = 'b'\n";
    let campaign = format!(
        "{SUMMIT}{}{}{comparison}",
        monitor("a", SHIMM),
        monitor("b", keys)
    );
    let project = one_row(&campaign, JET, "60,0.03748,1e-12,1e-13");
    project.write(
        "b.csv",
        minutely(5, JET, [format!("0,{index},1e-12,1e-13")]),
    );
    let summary = project.analyse();
    assert!(number(&summary, &format!("instruments/b/{MEDIAN}")) < 0.005);
    assert_near(
        &summary,
        "comparisons/c/scintillation_index/bias",
        0.0,
        5e-5,
    );
    assert_near(&summary, "comparisons/c/common_subaperture_m", 0.037, 0.0);
}

#[test]
fn a_fit_sees_through_an_exposure_and_a_band() {
    let sky = HufnagelValley::FIVE_SEVEN.profile(2e4).unwrap();
    let camera = Response::new(0.037, Band::from_nm(400.0, 1000.0).unwrap()).unwrap();
    let index = (camera.with_exposure_ms(4.0).unwrap())
        .scintillation_index(&sky, &Ray::flat(50.0, 0.77).unwrap());
    let r0_m = sky.r0_m(nm(695.0)) * 50f64.to_radians().cos().powf(0.6);
    let instrument = monitor(
        "a",
        &format!("{SHIMM}band_nm = [400, 1000]\nexposure_ms = 4"),
    );
    let campaign = format!("{SUMMIT}{instrument}[[profile_fit]]\nname = 'f'\ninstrument = 'a'\n");
    let summary = one_row(
        &campaign,
        "zenith_deg,r0_m,scintillation_index",
        &format!("50,{r0_m},{index}"),
    )
    .analyse();
    assert_near(&summary, "profile_fits/f/wind_m_s/median", 21.0, 0.1);
    assert_near(&summary, "profile_fits/f/winds/bufton", 1.0, 0.0);
}

/// A reference at zenith with a weak layer at 10 km, and a target that logs `quantity` from 20° to 86°.
fn setting_star(quantity: &str, at: impl Fn(f64) -> f64) -> Project {
    let angles = || (0..34).map(|step| 20.0 + 2.0 * f64::from(step));
    let project = Project::new();
    let header = format!("zenith_deg,{quantity}");
    project.write(
        "a.csv",
        minutely(
            5,
            &header,
            angles().map(|angle| format!("{angle},{}", at(angle))),
        ),
    );
    let above = format!("0,{},1e-12,1e-13", at(0.0));
    project.write(
        "b.csv",
        minutely(
            5,
            &format!("{header},cn2dh_0m,cn2dh_10000m"),
            angles().map(|_| above.clone()),
        ),
    );
    let study = "[[zenith_study]]\nname = 's'\ntarget = 'a'\nreference = 'b'\n";
    project.write(
        "campaign.toml",
        format!(
            "{SITE}{}{}{study}",
            monitor("a", SHIMM),
            monitor("b", SHIMM)
        ),
    );
    project
}

#[test]
fn a_weak_sky_leaves_the_point_law_and_follows_the_instrument() {
    let sky = Profile::new(vec![Layer::new(10e3, 2e-16)]).unwrap();
    let shimm = Response::new(0.037, nm(695.0)).unwrap();
    let index =
        |zenith_deg| shimm.scintillation_index(&sky, &Ray::curved(zenith_deg, 0.99).unwrap());
    let summary = setting_star("scintillation_index", index).analyse();
    let found = &summary["zenith_studies"]["s"]["scintillation_index"];
    assert!(number(found, "models/weak/bins/5/ratio/median") > 1.15);
    assert!(found["models"]["instrument"]["divergence_deg"].is_null());
    assert_near(found, "models/instrument/bins/5/ratio/median", 1.0, 0.01);
    assert_near(
        found,
        "instrument_exponent",
        number(found, "exponent"),
        0.01,
    );
}

#[test]
fn a_ground_layer_that_ends_is_found_in_r0() {
    // 90% of the turbulence in a layer 100 m deep, which ends after 500 m; ±1% of scatter.
    let r0_m = |zenith_deg: f64| {
        let airmass = AirmassModel::KastenYoung
            .airmass(zenith_deg)
            .unwrap()
            .value();
        let left = 1.0 - 0.9 * (-5.0 / zenith_deg.to_radians().tan()).exp();
        0.1 * (airmass * left).powf(-0.6) * (1.0 + 0.01 * (zenith_deg * zenith_deg).sin())
    };
    let summary = setting_star("r0_m", r0_m).analyse();
    let study = &summary["zenith_studies"]["s"];
    assert_near(study, "ground_layer/share", 0.9, 0.02);
    assert!(number(study, "ground_layer/extent_interval_m/0") < 500.0);
    assert!((500.0..600.0).contains(&number(study, "ground_layer/extent_interval_m/1")));
    assert!(number(study, "r0_m/models/kasten-young/divergence_deg") < 80.0);
    assert!(study["r0_m"]["models"]["limited-ground-layer"]["divergence_deg"].is_null());
}
