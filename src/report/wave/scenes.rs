//! The thesis's figures of propagation.

use super::panels::{RELATIVE_INTENSITY, heat_map, normalised, phase_panel, square_panel};
use crate::analysis::wave::image::Image;
use crate::analysis::wave::scenes::{
    ApertureAveraging, DivergingBeam, Exposures, ProfileImage, Scene, Speckle,
};
use crate::optics::propagation::BranchPoint;
use crate::report::plot::{Axis, Figure, Layer, Panel, Text, short, significant, text};

pub(crate) fn scene_figure(name: &str, scene: &Scene) -> Figure {
    match scene {
        Scene::ApertureAveraging(series) => aperture_averaging(name, series),
        Scene::PointSpread(images) => point_spread(name, images),
        Scene::BeamDivergence(beams) => beam_divergence(name, beams),
        Scene::BeamWander(images) => beam_wander(name, images),
        Scene::BeamLongExposure(images) => beam_long_exposure(name, images),
        Scene::AngleOfArrival(exposures) => angle_of_arrival(name, exposures),
        Scene::Speckle(patterns) => speckle(name, patterns),
        Scene::BranchPoints(phase, points) => branch_points(name, phase, points),
        Scene::BarcelonaIntensity(profiles) => barcelona_intensity(name, profiles),
        Scene::BarcelonaPhase(profiles) => barcelona_phase(name, profiles),
    }
}

fn r0_title(r0_m: f64) -> Text {
    text!("*r*_{0} = {} cm", short(100.0 * r0_m))
}

fn aperture_averaging(name: &str, series: &ApertureAveraging) -> Figure {
    let lines = series.apertures.iter().map(|(aperture_m, power)| {
        Layer::line(&series.times_ms, power).label(text!("{} cm", short(100.0 * aperture_m)))
    });
    let caption = text!(
        "The intensity averaged over apertures of three diameters, at 1550 nm, below a layer at 10 km that moves at 10 m/s (Rytov variance {}). After fig. 3.8.",
        significant(series.rytov_variance, 2)
    );
    let panel = Panel::new(
        Axis::linear("Time (ms)"),
        Axis::linear(RELATIVE_INTENSITY).min(0.0),
    );
    Figure::new(name, caption).panel(panel.layers(lines))
}

fn point_spread(name: &str, images: &[(f64, Image)]) -> Figure {
    let caption = "Short-exposure point spread functions for *r*_{0} = 10 cm and three apertures. After fig. 3.9.";
    let panels = images.iter().map(|(d_over_r0, image)| {
        normalised(image, "*λ*/*D*").title(text!("*D*/*r*_{0} = {}", short(*d_over_r0)))
    });
    Figure::new(name, caption).wide().columns(3).panels(panels)
}

fn beam_divergence(name: &str, beams: &[DivergingBeam]) -> Figure {
    let launched = beams.iter().map(|beam| {
        normalised(&beam.launched, "m").title(text!("*w*_{0} = {} cm", short(100.0 * beam.waist_m)))
    });
    let arrived = beams.iter().map(|beam| {
        let radius_m = (10.0 * beam.arrived_radius_m).round() / 10.0;
        normalised(&beam.arrived, "m").title(text!("*w* = {} m", short(radius_m)))
    });
    let caption = "Gaussian beams of 1550 nm at launch (top) and after 2000 km of vacuum (bottom, each on its own scale). After fig. 3.14.";
    Figure::new(name, caption)
        .wide()
        .columns(3)
        .panels(launched)
        .panels(arrived)
}

fn beam_wander(name: &str, images: &[(f64, Image)]) -> Figure {
    let caption = "A beam of 1550 nm and 10 cm waist at 2000 km, as a 5 m/s wind carries a ground layer of *r*_{0} = 10 cm across it. After fig. 3.16.";
    let panels = images
        .iter()
        .map(|(time_ms, image)| normalised(image, "m").title(text!("{} ms", short(*time_ms))));
    Figure::new(name, caption)
        .wide()
        .columns(3)
        .share_y()
        .panels(panels)
}

fn beam_long_exposure(name: &str, images: &[(f64, Image)]) -> Figure {
    let caption = "The mean of 300 beams of 1550 nm and 10 cm waist at 2000 km, each through one ground layer. After fig. 3.17.";
    let panels = images
        .iter()
        .map(|(r0_m, image)| normalised(image, "m").title(r0_title(*r0_m)));
    Figure::new(name, caption)
        .wide()
        .columns(3)
        .share_y()
        .panels(panels)
}

fn angle_of_arrival(name: &str, exposures: &[Exposures]) -> Figure {
    let panel = |image: &Image| {
        normalised(image, "arcsec")
            .layer(Layer::points([0.0], [0.0]).series(2).label("Optical axis"))
    };
    let caption = "The focus of a 20 cm telescope at 1550 nm: one instant (top) and the mean of 300 (bottom). After fig. 3.18.";
    Figure::new(name, caption)
        .wide()
        .columns(3)
        .share_x()
        .share_y()
        .panels(
            exposures
                .iter()
                .map(|case| panel(&case.short).title(r0_title(case.r0_m))),
        )
        .panels(exposures.iter().map(|case| panel(&case.long)))
}

fn speckle(name: &str, patterns: &[Speckle]) -> Figure {
    let caption = "Scintillation at 1550 nm behind one and the same screen of *r*_{0} = 10 cm, at three distances. After fig. 3.19.";
    let panels = patterns.iter().map(|pattern| {
        let title = text!(
            "*σ*^{2}_{R} = {}, {} km",
            short(pattern.rytov_variance),
            significant(pattern.distance_m / 1e3, 2)
        );
        let map = heat_map(&pattern.intensity, RELATIVE_INTENSITY);
        square_panel("m")
            .title(title)
            .layer(map.log().range(0.03, 10.0))
    });
    Figure::new(name, caption)
        .wide()
        .columns(3)
        .share_y()
        .panels(panels)
}

fn branch_points(name: &str, phase: &Image, points: &[BranchPoint]) -> Figure {
    let marks = [
        (true, "Positive branch point", 2),
        (false, "Negative branch point", 1),
    ]
    .map(|(positive, label, series)| {
        let along = |axis: usize| {
            points
                .iter()
                .filter(move |point| point.positive == positive)
                .map(move |point| point.position_m[axis])
        };
        Layer::points(along(0), along(1))
            .label(label)
            .series(series)
    });
    let caption = "The phase of a plane wave of 1550 nm, 1 km behind a screen of *r*_{0} = 5 cm. Its fringes end at branch points, where the intensity is zero. After fig. 3.26.";
    Figure::new(name, caption).panel(phase_panel(phase).layers(marks))
}

fn profile_title(case: &ProfileImage) -> Text {
    text!(
        "{}: *σ*^{2}_{R} = {}",
        case.profile,
        significant(case.rytov_variance, 2)
    )
}

fn barcelona_intensity(name: &str, profiles: &[ProfileImage]) -> Figure {
    let panels = profiles.iter().map(|case| {
        let map = heat_map(&case.image, RELATIVE_INTENSITY).range(0.0, 4.0);
        square_panel("m").title(profile_title(case)).layer(map)
    });
    let caption = "A plane wave of 1550 nm from 49°, through the Barcelona profiles of tables 6.3 and 6.2. After fig. 6.9.";
    Figure::new(name, caption)
        .wide()
        .columns(2)
        .share_y()
        .panels(panels)
}

fn barcelona_phase(name: &str, profiles: &[ProfileImage]) -> Figure {
    let panels = profiles
        .iter()
        .map(|case| phase_panel(&case.image).title(profile_title(case)));
    let caption = "The wrapped phase of a plane wave of 1550 nm from 49°, through the Barcelona profiles of tables 6.3 and 6.2. After fig. 6.10.";
    Figure::new(name, caption)
        .wide()
        .columns(2)
        .share_y()
        .panels(panels)
}
