//! What the tune screen shows, and what each key does to it.

use super::keys::Key;

const BIG_STEP: i8 = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Store,
    Leave,
}

pub struct Screen {
    pub value: u8,
    pub stored: u8,
    pub max_code: u8,
    pub pattern: String,
    pub stores_used: u32,
    pub budget: u32,
    /// Enter was pressed, and the next key answers.
    pub confirming: bool,
}

impl Screen {
    pub fn press(&mut self, key: Key) -> Option<Choice> {
        if std::mem::take(&mut self.confirming) && key != Key::Cancel {
            return (key == Key::Letter('y')).then_some(Choice::Store);
        }
        match key {
            Key::Left | Key::Letter('-') => self.step(-1),
            Key::Right | Key::Letter('+' | '=') => self.step(1),
            Key::Down => self.step(-BIG_STEP),
            Key::Up => self.step(BIG_STEP),
            Key::Letter('r') => self.value = self.stored,
            Key::Letter('p') => self.next_pattern(),
            Key::Enter if self.value != self.stored => self.confirming = true,
            Key::Enter | Key::Cancel | Key::Letter('q') => return Some(Choice::Leave),
            Key::Letter(_) => {}
        }
        None
    }

    fn step(&mut self, by: i8) {
        self.value = self.value.saturating_add_signed(by).min(self.max_code);
    }

    fn next_pattern(&mut self) {
        let flicker = || {
            paneld_patterns::catalogue()
                .map(|(name, _)| name)
                .filter(|name| name.starts_with("flicker"))
        };
        let next = flicker().skip_while(|name| *name != self.pattern).nth(1).or(flicker().next());
        self.pattern = next.unwrap_or_default().to_owned();
    }

    /// The lines for a terminal of this size. A small one keeps those that matter most.
    pub fn lines(&self, (columns, rows): (usize, usize)) -> Vec<String> {
        let Self { value, stored, pattern, stores_used, budget, .. } = self;
        let change = i16::from(*value) - i16::from(*stored);
        let headline = match self.confirming {
            true => format!("Store {value}? y/n"),
            false => format!("VCOM {value} ({change:+})"),
        };
        let ranked = [
            (0, headline),
            (9, String::new()),
            (4, self.scale(columns.min(66))),
            (9, String::new()),
            (5, format!("stored      {stored}")),
            (7, format!("pattern     {pattern}")),
            (6, format!("stores      {stores_used} of {budget} used")),
            (9, String::new()),
            (2, "left/right  by 1".into()),
            (8, format!("down/up     by {BIG_STEP}")),
            (8, "p           next pattern".into()),
            (8, "r           back to stored".into()),
            (3, "enter       store".into()),
            (1, "q           quit, no change".into()),
        ];
        let mut kept: Vec<_> = ranked.into_iter().enumerate().collect();
        kept.sort_by_key(|(_, (rank, _))| *rank);
        kept.truncate(rows);
        kept.sort_by_key(|(place, _)| *place);
        kept.into_iter().map(|(_, (_, line))| line.chars().take(columns).collect()).collect()
    }

    /// The range, with `|` at the stored value and `#` at the present one.
    fn scale(&self, width: usize) -> String {
        let cells = width.saturating_sub(2).max(1);
        let cell_of = |value: u8| usize::from(value) * cells / (usize::from(self.max_code) + 1);
        let mark = |cell| match cell {
            _ if cell == cell_of(self.value) => '#',
            _ if cell == cell_of(self.stored) => '|',
            _ => '-',
        };
        format!("[{}]", (0..cells).map(mark).collect::<String>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn screen() -> Screen {
        let pattern = "flicker-v-stripe".into();
        Screen {
            value: 64,
            stored: 64,
            max_code: 127,
            pattern,
            stores_used: 0,
            budget: 8,
            confirming: false,
        }
    }

    #[test]
    fn the_value_stops_at_both_ends_and_the_patterns_go_round() {
        let mut screen = screen();
        for (key, end) in [(Key::Up, 127), (Key::Down, 0)] {
            (0..40).for_each(|_| assert_eq!(screen.press(key), None));
            assert_eq!(screen.value, end);
        }
        screen.press(Key::Letter('p'));
        assert_eq!(screen.pattern, "flicker-dot");
    }

    #[test]
    fn only_enter_and_then_y_stores() {
        let mut screen = screen();
        let yes = Key::Letter('y');
        for key in [Key::Right, yes, Key::Enter, Key::Enter, yes, Key::Enter] {
            assert_eq!(screen.press(key), None);
        }
        assert_eq!(screen.press(yes), Some(Choice::Store));
    }

    #[test]
    fn any_terminal_shows_the_value_and_nothing_spills() {
        for size in [(80, 24), (20, 5), (7, 1), (1, 1)] {
            let lines = screen().lines(size);
            assert!(lines.len() <= size.1 && lines.iter().all(|line| line.len() <= size.0));
            assert!(lines[0].starts_with(&"VCOM 64"[..size.0.min(7)]));
        }
    }
}
