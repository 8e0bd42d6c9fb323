//! HTML in which every value is text.

use std::fmt::{self, Display, Write};

/// Appends markup. Each argument is escaped; `concat!` keeps a name in the template from slipping past.
macro_rules! html {
    ($out:expr, $template:literal $(, $value:expr)* $(,)?) => {
        $out.push_str(&format!(concat!($template, "\n") $(, $crate::evidence::html::markup::Text(&$value))*))
    };
}
pub(super) use html;

/// Shows a value as text.
pub(super) struct Text<'a, T: ?Sized>(pub(super) &'a T);

impl<T: Display + ?Sized> Display for Text<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            '\n' | '\t' => f.write_char(' '),
            // These reverse the text after them, which could make a denial read as something else.
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                write!(f, "{}", character.escape_unicode())
            }
            _ if character.is_control() => write!(f, "{}", character.escape_unicode()),
            _ => f.write_char(character),
        })
    }
}
