//! Picks one of a file's panels or modes.

use std::collections::HashMap;

use super::report::{Report, Result};

pub(super) struct Choice<T> {
    pub name: String,
    /// Other names that `--node` takes.
    pub aliases: Vec<String>,
    pub summary: String,
    pub line: usize,
    /// A lone preferred choice is taken without asking.
    pub preferred: bool,
    pub item: T,
}

impl<T> Choice<T> {
    pub fn new(name: &str, summary: String, line: usize, item: T) -> Self {
        let name = name.chars().take(100).collect();
        Self { name, aliases: Vec::new(), summary, line, preferred: false, item }
    }
}

/// `noun` is what one choice is called.
pub(super) fn pick<T>(
    mut choices: Vec<Choice<T>>,
    noun: &str,
    wanted: Option<&str>,
    report: &mut Report,
) -> Result<T> {
    number_namesakes(&mut choices);
    let list = |choices: &[Choice<T>], cause: String| {
        report.choose(cause, choices.iter().map(|c| format!("{}  {}", c.name, c.summary)))
    };
    if let Some(wanted) = wanted {
        let has_name = |choice: &Choice<T>| choice.name == wanted;
        let has_alias = |choice: &Choice<T>| {
            choice.aliases.iter().chain([&choice.name]).any(|a| a.eq_ignore_ascii_case(wanted))
        };
        if choices.iter().any(has_name) {
            choices.retain(has_name);
        } else if choices.iter().any(has_alias) {
            choices.retain(has_alias);
        } else {
            return Err(list(&choices, format!("no {noun} is named {wanted}")));
        }
    }
    let preferred: Vec<usize> = (0..choices.len()).filter(|at| choices[*at].preferred).collect();
    let at = match (choices.len(), &preferred[..]) {
        (1, _) => 0,
        (count, [at]) => {
            let (Choice { name, line, .. }, others) = (&choices[*at], count - 1);
            let text = format!("the {noun} {name} is used; --node picks from {others} more");
            report.warn(Some(*line), text);
            *at
        }
        (count, _) => {
            let which = wanted.map(|name| format!(" named {name}")).unwrap_or_default();
            return Err(list(&choices, format!("there are {count} {noun}s{which}")));
        }
    };
    Ok(choices.swap_remove(at).item)
}

/// Adds its line to each name that is not unique.
fn number_namesakes<T>(choices: &mut [Choice<T>]) {
    let mut counts: HashMap<String, usize> = HashMap::new();
    choices.iter().for_each(|choice| *counts.entry(choice.name.clone()).or_default() += 1);
    for choice in choices.iter_mut().filter(|choice| counts[&choice.name] > 1) {
        let numbered = format!("{}:{}", choice.name, choice.line);
        choice.aliases.push(std::mem::replace(&mut choice.name, numbered));
    }
}
