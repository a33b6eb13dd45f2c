//! The syntax of device-tree overlays.

use super::ExportError;

/// A whole overlay. `title` is one line.
pub(super) fn overlay(title: &str, fragments: &[Vec<String>]) -> String {
    let fragments: Vec<_> = fragments.iter().map(|lines| lines.join("\n")).collect();
    format!("// {title}\n\n/dts-v1/;\n/plugin/;\n\n{}\n", fragments.join("\n\n"))
}

pub(super) fn block(name: &str, lines: Vec<String>) -> Vec<String> {
    let indented =
        lines.into_iter().map(|line| if line.is_empty() { line } else { format!("\t{line}") });
    [format!("{name} {{")].into_iter().chain(indented).chain(["};".into()]).collect()
}

pub(super) fn string(name: &str, text: &str) -> String {
    format!("{name} = \"{}\";", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn is_made_of(text: &str, marks: &str) -> bool {
    text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
}

/// A label as `&label`, if the text is one.
pub(super) fn label(text: &str) -> Option<String> {
    let label = text.strip_prefix('&').unwrap_or(text);
    let is_label = label.starts_with(|c: char| !c.is_ascii_digit()) && is_made_of(label, "_");
    is_label.then(|| format!("&{label}"))
}

/// A label or a path, as the target of a fragment.
pub(super) fn target(node: &str) -> Result<String, ExportError> {
    if node.starts_with('/') && is_made_of(node, "/,._+@-") && !node.contains("//") {
        return Ok(format!("&{{{node}}}"));
    }
    label(node).ok_or_else(|| ExportError {
        cause: format!("\"{node}\" is neither a label nor a path"),
        remedy: "give a label such as panel0, or a path such as /panel",
    })
}
