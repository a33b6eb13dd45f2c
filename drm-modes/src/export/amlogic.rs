//! An overlay with a panel node for Amlogic's vendor kernel. The driver is left only the signal.

use paneld_panels::{Level, Link, LinkKind, LvdsFormat, Profile};

use super::dts::{block, overlay, string, target};
use super::{ExportError, ExportOptions, clock_hz, lvds_mapping, parts, title};
use crate::Mode;

/// The boot argument `panel_type` picks a node by this name.
const NAME: &str = "paneld";
/// Steps of type, index, value and delay: the signal, and then the end.
const SIGNAL_ONLY: &str = "<2 0 0 0>, <0xff 0 0 0>";

pub(super) fn write(
    profile: &Profile,
    mode: &Mode,
    options: &ExportOptions,
    notes: &mut Vec<String>,
) -> Result<String, ExportError> {
    let link = &profile.link;
    let (interface, attributes) = match link.kind {
        LinkKind::VByOne => ("vbyone", vbyone(link, notes)),
        LinkKind::Lvds if link.lanes <= 2 => ("lvds", lvds(profile, notes)),
        kind => {
            return Err(ExportError {
                cause: format!("{} has {} lane(s) of {kind}", profile.model, link.lanes),
                remedy: "this format holds V-by-One, and LVDS on one or two ports",
            });
        }
    };
    if link.de_active == Some(Level::Low) {
        notes.push("the node cannot say that data enable is active low".into());
    }
    // Amlogic's own nodes hold only the aspect ratio.
    let [width, height] = profile.size.as_ref().map_or([16.0, 9.0], |s| [s.width_mm, s.height_mm]);
    let Mode { hdisplay, vdisplay, htotal, vtotal, .. } = mode;
    let [[.., h_sync, h_back], [.., v_sync, v_back]] = parts(mode);
    let [h_high, v_high] = link.sync_levels().map(|level| u8::from(level == Level::High));
    let mut panel = vec![
        string("model_name", &profile.model),
        string("interface", interface),
        "// Active size, totals, bits a colour, and millimetres.".into(),
        format!(
            "basic_setting = <{hdisplay} {vdisplay} {htotal} {vtotal} {} {width:.0} {height:.0}>;",
            link.bits
        ),
        "// Sync, back porch and polarity, across and then down.".into(),
        format!("lcd_timing = <{h_sync} {h_back} {h_high} {v_sync} {v_back} {v_high}>;"),
        "// A fixed rate, no spread spectrum, PLL settings by the driver, and the clock.".into(),
        format!("clk_attr = <0xff 0 1 {}>;", clock_hz(mode)?),
    ];
    panel.extend(attributes);
    panel.extend([
        "// paneld switches VDD and the backlight.".into(),
        format!("power_on_step = {SIGNAL_ONLY};"),
        format!("power_off_step = {SIGNAL_ONLY};"),
        "backlight_index = <0xff>;".into(),
    ]);
    let mut lcd = vec![
        "// In tv mode, the link runs on when the CRTC is off.".into(),
        string("mode", "tablet"),
        "// A stored key would replace the node below.".into(),
        "key_valid = <0>;".into(),
        "fr_auto_policy = <0>;".into(),
        String::new(),
    ];
    lcd.extend(block(NAME, panel));
    notes.extend([
        format!(
            "boot with panel_type={NAME} and drm_kms_helper.fbdev_emulation=0, with no vout= \
             that names the panel, and with U-Boot's panel output off"
        ),
        "swing and pre-emphasis are the driver's defaults; copy phy_attr from the board's own \
         panel node, and any swaps in its lvds_attr"
            .into(),
        "this node follows the source of Amlogic's driver, and was never run on that kernel".into(),
    ]);
    let lcd = block(&target(options.node.as_deref().unwrap_or("/lcd"))?, lcd);
    Ok(overlay(&title(profile, mode), &[lcd]))
}

fn vbyone(link: &Link, notes: &mut Vec<String>) -> Vec<String> {
    if link.lanes > 8 {
        notes.push(format!(
            "before the T3X, a link has at most 8 lanes, and this panel takes {}; on a T3X, copy \
             ppc_mode from the board's own panel node",
            link.lanes
        ));
    }
    let bytes = link.bits_per_clock() / 10;
    vec![
        "// Lanes, sections, bytes a pixel, and the colour format of Amlogic's own nodes.".into(),
        format!("vbyone_attr = <{} {} {bytes} 4>;", link.lanes, link.sections),
        "// paneld recovers a lost lock.".into(),
        "vbyone_intr_enable = <0 0>;".into(),
    ]
}

fn lvds(profile: &Profile, notes: &mut Vec<String>) -> Vec<String> {
    let repack = match (lvds_mapping(profile, notes), profile.link.bits) {
        (LvdsFormat::Jeida, _) => 0,
        (LvdsFormat::Vesa, ..=8) => 1,
        (LvdsFormat::Vesa, _) => 2,
    };
    vec![
        "// JEIDA (0) or VESA of 8 (1) or 10 bits (2), a second port, and no swaps.".into(),
        format!("lvds_attr = <{repack} {} 0 0 0>;", profile.link.lanes - 1),
    ]
}
