//! The fields of a setup.

use crate::{
    physics::{
        drill::{Drill, ToolKind},
        laminate::{Metal, catalog},
        process::ROOM_TEMPERATURE_C,
    },
    web::{
        form::{Field, Group},
        words,
    },
};

/// All of a setup.
pub fn groups() -> Vec<Group> {
    let (mut process, mut limits) = (process(), limits());
    let models =
        [("", "The default"), ("profile", "Free-form profile"), ("unit_cell", "Unit cell")];
    process.more.push(Field::choice("model", "Wear model", models));
    limits.more.push(
        Field::number("expected_life_holes", "Expected life", "holes")
            .or("by the wear model")
            .help("Your own or the vendor's figure, as a first guess."),
    );
    vec![drill(), laminate(), process, limits]
}

pub fn family() -> Field {
    Field::text("family", "Family")
        .or("named after the drill and laminate")
        .help("Drills of one family learn from each other.")
}

pub fn reason() -> Field {
    Field::choice("reason", "Why it comes out", words::reasons()).help(
        "Its family learns from this. Choose worn only if a reading or its holes showed that; a drill \
         that is changed on the forecast is pulled early.",
    )
}

/// How to read a machine's counter.
pub fn counter() -> Vec<Field> {
    let directions = [("", "The default: up"), ("up", "Up"), ("down", "Down")];
    vec![
        Field::choice("counter.direction", "The machine's counter runs", directions),
        Field::number("counter.holes_per_count", "Holes a count", "").or(1),
        Field::number("counter.wraps_at", "Counter wraps at", "").or("never"),
        Field::number("counter.max_holes_per_reading", "Most holes a reading", ""),
    ]
}

pub fn drill() -> Group {
    // The hints are of defaults that do not depend on the size or the material.
    let default = Drill::new(1.0, ToolKind::Carbide);
    let materials = ToolKind::ALL.map(|kind| (kind, words::tool_material(kind)));
    Group {
        title: "Drill",
        usual: vec![
            Field::number("drill.diameter_mm", "Diameter", "mm"),
            Field::number("drill.point_angle_deg", "Point angle", "°").or(default.point_angle_deg),
            Field::choice("drill.material", "Material", materials),
        ],
        more: vec![
            Field::number("drill.edge_radius_um", "New edge radius", "µm")
                .or(default.edge_radius_um),
            Field::number("drill.flutes", "Flutes", "").or(default.flutes),
            Field::number("drill.secondary_point_angle_deg", "Second angle", "°").or("none"),
            Field::number("drill.primary_edge_length_mm", "Primary edge", "mm"),
            Field::number("drill.rake_angle_deg", "Rake", "°").or(default.rake_angle_deg),
            Field::number("drill.clearance_angle_deg", "Clearance", "°")
                .or(default.clearance_angle_deg),
            Field::number("drill.helix_angle_deg", "Helix", "°").or(default.helix_angle_deg),
            Field::number("drill.chisel_angle_deg", "Chisel angle", "°")
                .or(default.chisel_angle_deg),
            Field::number("drill.web_thickness_mm", "Web", "mm"),
            Field::number("drill.coating_thickness_um", "Coating", "µm"),
        ],
    }
}

pub fn laminate() -> Group {
    let mut names: Vec<_> = catalog::entries().into_iter().map(|it| it.material.base).collect();
    names.sort_by_key(|name| *name != catalog::default_material().base);
    let metals = Metal::ALL.map(|metal| (metal.name(), metal.name()));
    Group {
        title: "Laminate",
        usual: vec![
            Field::choice(
                "laminate.material",
                "Material",
                names.into_iter().map(|it| (it.clone(), it)),
            ),
            Field::number("laminate.thickness_mm", "Thickness", "mm"),
        ],
        more: vec![
            Field::number("laminate.ply_thickness_mm", "Ply thickness", "mm"),
            Field::text("laminate.layup", "Layup, such as [±45/0/90]4s").or("quasi-isotropic"),
            Field::number("laminate.backing.hole_diameter_mm", "Backing's hole, 0 if solid", "mm")
                .or("no backing"),
            Field::choice(
                "laminate.metal.material",
                "Metal",
                [("", "None")].into_iter().chain(metals),
            ),
            Field::number("laminate.metal.thickness_mm", "Metal's thickness", "mm"),
            Field::choice(
                "laminate.metal.side",
                "Metal lies",
                [("", "–"), ("exit", "Under the laminate"), ("entry", "On top")],
            ),
            Field::number("laminate.metal.process.spindle_rpm", "Speed in metal", "rpm")
                .or("the same"),
            Field::number("laminate.metal.process.feed_mm_per_rev", "Feed in metal", "mm/rev")
                .or("the same"),
            Field::number(
                "laminate.metal.process.cutting_speed_m_per_min",
                "Or its speed",
                "m/min",
            ),
            Field::number("laminate.metal.process.feed_mm_per_min", "Or its feed", "mm/min"),
        ],
    }
}

pub fn process() -> Group {
    Group {
        title: "Process",
        usual: vec![
            Field::number("process.spindle_rpm", "Speed", "rpm"),
            Field::number("process.feed_mm_per_rev", "Feed", "mm/rev"),
        ],
        more: vec![
            Field::number("process.pilot_diameter_mm", "Pilot hole", "mm").or("none"),
            Field::number("process.temperature_c", "Temperature", "°C").or(ROOM_TEMPERATURE_C),
        ],
    }
}

pub fn limits() -> Group {
    Group {
        title: "Limits",
        usual: vec![
            Field::number("limits.edge_radius_um", "Edge radius", "µm").or("none"),
            Field::number("limits.thrust_n", "Thrust", "N").or("none"),
            Field::number("limits.flank_wear_um", "Flank wear", "µm").or("none"),
            Field::number("limits.delamination", "Plies that may lift", "").or("any"),
            Field::number("limits.warn_holes", "Warn at holes left", "").or(0),
            Field::number("limits.max_holes", "Most holes", "").or("any"),
        ],
        more: vec![
            Field::number("limits.hole_diameter_min_mm", "Smallest hole", "mm").or("any"),
            Field::number("limits.delamination_factor", "Delamination factor", "").or("any"),
        ],
    }
}
