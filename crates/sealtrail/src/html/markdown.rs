//! A message's Markdown as HTML that runs nothing, loads nothing and leads nowhere.

use maud::{Markup, PreEscaped, Render, html};
use pulldown_cmark::{CodeBlockKind, Event, LinkType, Options, Parser, Tag, TextMergeStream};

use super::text::marked;

/// Deeper quotes and lists are shown at this depth.
const DEEPEST: usize = 12;

pub(super) fn markdown(text: &str) -> Markup {
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH;
    let parser = Parser::new_ext(text, options);
    // Markdown does not show a link's definition, so it would be a place to hide words in.
    if parser.reference_definitions().iter().next().is_some() {
        return html! { p.verbatim { (marked(text)) } };
    }
    let mut writer = Writer::default();
    TextMergeStream::new(parser).for_each(|event| writer.write(event));
    PreEscaped(writer.out)
}

#[derive(Default)]
struct Writer {
    out: String,
    /// What ends each tag that is open.
    endings: Vec<String>,
    is_in_table_head: bool,
}

impl Writer {
    fn write(&mut self, event: Event<'_>) {
        match event {
            Event::Start(tag) => self.start(tag),
            Event::End(_) => self.out.extend(self.endings.pop()),
            Event::Code(text) => html! { code { (marked(&text)) } }.render_to(&mut self.out),
            Event::Text(text)
            | Event::Html(text)
            | Event::InlineHtml(text)
            | Event::InlineMath(text)
            | Event::DisplayMath(text)
            | Event::FootnoteReference(text) => marked(&text).render_to(&mut self.out),
            Event::SoftBreak | Event::HardBreak => self.out.push_str("<br>"),
            Event::Rule => self.out.push_str("<hr>"),
            Event::TaskListMarker(_) => {}
        }
    }

    fn start(&mut self, tag: Tag<'_>) {
        let (start, end) = match tag {
            Tag::Link { link_type: LinkType::Autolink | LinkType::Email, .. } => ("", ""),
            Tag::Link { dest_url, title, .. } | Tag::Image { dest_url, title, .. } => {
                let address = [&*dest_url, &*title].join(" ");
                let ending = html! { " " span.address { "(" (marked(address.trim())) ")" } };
                return self.endings.push(ending.into_string());
            }
            Tag::CodeBlock(kind) => {
                if let CodeBlockKind::Fenced(label) = kind
                    && !label.is_empty()
                {
                    html! { span.language { (marked(&label)) } }.render_to(&mut self.out);
                }
                ("<pre>", "</pre>")
            }
            _ if self.endings.len() >= DEEPEST => ("", " "),
            Tag::List(Some(first)) => {
                self.out.push_str(&format!("<ol start=\"{first}\">"));
                ("", "</ol>")
            }
            Tag::List(None) => ("<ul>", "</ul>"),
            Tag::Item => ("<li>", "</li>"),
            Tag::Paragraph => ("<p>", "</p>"),
            Tag::HtmlBlock => ("<p class=\"verbatim\">", "</p>"),
            // A message's headings are not the page's.
            Tag::Heading { .. } => ("<p class=\"title\">", "</p>"),
            Tag::BlockQuote(_) => ("<blockquote>", "</blockquote>"),
            Tag::Emphasis => ("<em>", "</em>"),
            Tag::Strong => ("<strong>", "</strong>"),
            Tag::Strikethrough => ("<del>", "</del>"),
            Tag::Table(_) => ("<table>", "</table>"),
            Tag::TableHead | Tag::TableRow => {
                self.is_in_table_head = tag == Tag::TableHead;
                ("<tr>", "</tr>")
            }
            Tag::TableCell if self.is_in_table_head => ("<th>", "</th>"),
            Tag::TableCell => ("<td>", "</td>"),
            _ => ("", ""),
        };
        self.out.push_str(start);
        self.endings.push(end.to_owned());
    }
}

#[cfg(test)]
mod tests {
    use super::markdown;

    #[test]
    fn markup_links_and_pictures_stay_text() {
        for (text, expected) in [
            ("a **b** `<c>`", "<p>a <strong>b</strong> <code>&lt;c&gt;</code></p>"),
            ("a <img src=x>", "<p>a &lt;img src=x&gt;</p>"),
            ("<script>x</script>", r#"<p class="verbatim">&lt;script&gt;x&lt;/script&gt;</p>"#),
            ("[a](javascript:b)", r#"<p>a <span class="address">(javascript:b)</span></p>"#),
            ("![a](//b/c.png)", r#"<p>a <span class="address">(//b/c.png)</span></p>"#),
            ("# a", r#"<p class="title">a</p>"#),
            (
                "```\"><b>\na\n```",
                "<span class=\"language\">&quot;&gt;&lt;b&gt;</span><pre>a\n</pre>",
            ),
            ("[a]: hidden", r#"<p class="verbatim">[a]: hidden</p>"#),
            ("a&#x202e;b", r"<p>a\u{202e}b</p>"),
        ] {
            assert_eq!(markdown(text).into_string(), expected);
        }
    }

    #[test]
    fn nesting_is_bounded_and_loses_no_words() {
        let page = markdown(&format!("{} deep", ">".repeat(10_000))).into_string();
        assert_eq!(page.matches("<blockquote>").count(), super::DEEPEST);
        assert!(page.contains("deep"));
    }
}
