//! Every link leads somewhere, and every page can be found.

use std::path::PathBuf;

use super::{Page, assert_none, project};

impl Page {
    /// Each link's file, and its anchor or nothing.
    fn links(&self) -> Vec<(PathBuf, String)> {
        let outside_code: String = self.prose.split('`').step_by(2).collect();
        let targets = outside_code.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        let resolve = |target: &str| {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let path =
                if file.is_empty() { self.path.clone() } else { self.path.with_file_name(file) };
            (path.canonicalize().unwrap_or(path), anchor.to_owned())
        };
        targets.filter(|target| !target.contains("://")).map(resolve).collect()
    }

    /// As GitHub makes them from the headings.
    fn anchors(&self) -> impl Iterator<Item = String> {
        let headings = self.prose.lines().filter(|line| line.starts_with('#'));
        headings.map(|heading| {
            let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            words.chars().filter(|c| c.is_alphanumeric() || "-_".contains(*c)).collect()
        })
    }
}

#[test]
fn every_link_and_anchor_leads_somewhere() {
    let (mut broken, mut count) = (Vec::new(), 0);
    for page in Page::all() {
        for (path, anchor) in page.links() {
            let has_anchor = || Page::read(path.clone()).anchors().any(|known| known == anchor);
            if !(path.exists() && (anchor.is_empty() || has_anchor())) {
                broken.push(format!("{} links to {}#{anchor}", page.name(), path.display()));
            }
            count += 1;
        }
    }
    assert!(count > 100, "only {count} links were found");
    assert_none(broken);
}

#[test]
fn the_readme_links_to_every_page() {
    let linked = Page::read(project().join("README.md")).links();
    let is_linked =
        |page: &Page| linked.iter().any(|(to, _)| *to == page.path.canonicalize().unwrap());
    let pages = Page::all().into_iter().filter(|page| page.name().starts_with("docs/"));
    assert_none(pages.filter(|page| !is_linked(page)).map(|page| page.name().to_owned()));
}
