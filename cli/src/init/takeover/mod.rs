//! Takes a panel over from the kernel's drivers. Each part that the tree states becomes a setting
//! of the config, and a change in the overlay that frees it.

mod backlight;
mod lines;
mod power;
#[cfg(test)]
mod tests;

use paneld_board::devices::{DeviceTree, Node};
use paneld_panels::{Document, Profile, printable};

use super::Stated;
use super::overlay::{HANDED_OVER, Overlay};
use super::{Inventory, profile};
use crate::Failure;
use crate::tree::{self, Claim, amlogic, unusable};

pub struct Request<'a> {
    /// The profile that the user named.
    pub profile: Option<&'a Document>,
    /// The path or label of the panel's node.
    pub node: Option<&'a str>,
    /// Whether guesses become settings.
    pub guess: bool,
}

#[derive(Debug)]
pub struct Plan {
    pub stated: Stated,
    pub overlay: String,
    pub profile: Profile,
    /// The profile's text, where it is new and so needs a file.
    pub new_profile: Option<String>,
    pub notes: Vec<String>,
}

/// The work so far.
struct Takeover<'a> {
    tree: &'a DeviceTree,
    inventory: &'a Inventory,
    guess: bool,
    panel: Node,
    backlight: Option<Node>,
    /// Every line that the tree gives to anyone.
    claims: Vec<Claim>,
    /// Those that go to paneld.
    taken: Vec<Claim>,
    /// The regulators that go to paneld.
    switches: Vec<Node>,
    stated: Stated,
    overlay: Overlay<'a>,
    notes: Vec<String>,
}

pub fn take_over(
    tree: &DeviceTree,
    inventory: &Inventory,
    request: &Request,
) -> Result<Plan, Failure> {
    if let Some(lcd) = amlogic::lcd_nodes(tree).next() {
        let remedy = format!("{}; then run `panelctl init PANEL`", amlogic::EXPORT);
        return Err(unusable(
            lcd,
            "Amlogic's vendor driver has no panel node to take over",
            &remedy,
        ));
    }
    let panel = tree::find_panel(tree, &inventory.displays, request.node)?;
    if panel.has(HANDED_OVER) {
        return Err(unusable(
            &panel,
            "it is already handed to paneld, so the tree no longer says how it is wired",
            "keep the config that you have, or boot without the overlay and run this again",
        ));
    }
    let mut work = Takeover {
        tree,
        inventory,
        guess: request.guess,
        backlight: tree::target(tree, &panel, "backlight")?,
        claims: tree::claims(tree),
        notes: vec![format!("the panel is {}", panel.path)],
        panel,
        taken: Vec::new(),
        switches: Vec::new(),
        stated: Stated::default(),
        overlay: Overlay::new(tree),
    };
    work.overlay.set(&work.panel, HANDED_OVER, "Tells `panelctl init` that this is done.")?;
    work.guess_backlight();
    work.power()?;
    work.backlight()?;
    work.hogs()?;
    let (profile, new_profile) = work.profile(request.profile)?;
    let notes = work.notes.iter().map(|note| printable(note)).collect();
    Ok(Plan { stated: work.stated, overlay: work.overlay.source(), profile, new_profile, notes })
}

impl Takeover<'_> {
    /// The nodes whose use of a supply or a line ends with the takeover.
    fn ours(&self) -> Vec<Node> {
        [self.panel.clone()].into_iter().chain(self.backlight.clone()).collect()
    }

    /// The profile, with a table for each rail and line that it must name.
    fn profile(&mut self, named: Option<&Document>) -> Result<(Profile, Option<String>), Failure> {
        let (tree, panel) = (self.tree, &self.panel);
        let listed = || self.inventory.listed_mode();
        let document = match named {
            Some(document) => document.clone(),
            None => {
                Document::new(&*panel.path, profile::import(tree, panel, listed, &mut self.notes)?)
            }
        };
        let parsed = Profile::parse(&document)?;
        let sent = match named {
            Some(_) => profile::retime(tree, panel, &parsed, &mut self.overlay, &mut self.notes)?,
            None => tree::mapping_of(panel),
        };
        self.stated.lvds_format = sent;
        if named.is_some() {
            self.check_startup_delay(&parsed);
        }

        let known = profile::named_parts(&parsed);
        self.stated.match_parts(&known);
        // A line that a profile does not name gets the waits of its control pins.
        let mut added = self.stated.further_parts();
        added.retain(|part| !known.contains(part) && (named.is_none() || part.0 == "rails"));
        if named.is_some() && added.is_empty() {
            return Ok((parsed, None));
        }
        let text = format!("{}{}", document.text(), profile::tables_for(&added, &parsed));
        Ok((Profile::parse(&Document::new(document.name(), &*text))?, Some(text)))
    }

    /// The regulator's driver no longer waits for the rail, so the profile has to.
    fn check_startup_delay(&mut self, profile: &Profile) {
        let slowest = profile.power.as_ref().and_then(|power| power.vdd_rise.max);
        for regulator in &self.switches {
            let micros = regulator.cell("startup-delay-us").unwrap_or(0);
            if slowest.is_some_and(|slowest| u128::from(micros) > slowest.as_micros()) {
                self.notes.push(format!(
                    "{} has a startup-delay-us of {micros}, which is longer than {} lets VDD take \
                     to rise; measure the rise",
                    regulator.path, profile.model
                ));
            }
        }
    }
}
