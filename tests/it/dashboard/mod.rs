//! The dashboard's pages and forms. What needs a real browser is in tests/browser.

mod floor;
mod forms;
mod pages;
mod uploads;

use std::collections::BTreeMap;

use crate::support::{Client, Reply};

fn browser(client: &Client) -> Client {
    client.with_header("accept", "text/html")
}

fn submit(browser: &Client, path: &str, fields: &str) -> Reply {
    browser.send("POST", path, "application/x-www-form-urlencoded", fields.as_bytes())
}

#[track_caller]
fn page(reply: Reply, status: u16) -> String {
    assert_eq!(reply.status, status, "{}", reply.text);
    assert_eq!(reply.header("content-type"), "text/html; charset=utf-8");
    assert!(reply.header("content-security-policy").starts_with("default-src 'none'"));
    assert!(!reply.text.contains(" style="), "the policy would block a style attribute");
    assert!(!reply.text.contains("href=\"/"), "a link would leave a proxy's path prefix");
    reply.text
}

/// Each stretch of `text` that follows `start`, up to `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

/// The tools that head the rows of a page's tables.
fn listed(browser: &Client, path: &str) -> Vec<String> {
    let shown = page(browser.get(path), 200);
    between(&shown, "scope=\"row\"><a href=\"tools/", "\"").into_iter().map(Into::into).collect()
}

fn error_beside<'a>(page: &'a str, field_id: &str) -> &'a str {
    between(page, &format!("id=\"{field_id}-error\">"), "<")[0]
}

fn unescaped(text: &str) -> String {
    text.replace("&quot;", "\"").replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
}

/// A page's first form that is posted, as a browser would send it.
#[derive(Clone)]
struct Form {
    browser: Client,
    action: String,
    fields: BTreeMap<String, String>,
    has_file: bool,
    file: Vec<u8>,
}

impl Form {
    #[track_caller]
    fn open(browser: &Client, path: &str) -> Self {
        Self::on(browser, &page(browser.get(path), 200))
    }

    fn on(browser: &Client, page: &str) -> Self {
        let html = between(page, " method=\"post\"", "</form>")[0];
        let attribute = |tag: &str, name: &str| {
            between(tag, &format!(" {name}=\""), "\"").first().map(|it| unescaped(it))
        };
        let inputs =
            between(html, "<input", ">").into_iter().filter(|tag| !tag.contains("type=\"file\""));
        let inputs = inputs.map(|tag| (attribute(tag, "name"), attribute(tag, "value")));
        let lists = between(html, "<select", "</select>").into_iter().map(|list| {
            let options = between(list, "<option", ">");
            let chosen = options.iter().find(|it| it.ends_with(" selected")).unwrap_or(&options[0]);
            (attribute(list, "name"), attribute(chosen, "value"))
        });
        let areas = between(html, "<textarea", "</textarea>").into_iter();
        let areas =
            areas.map(|it| (attribute(it, "name"), it.split_once('>').map(|it| unescaped(it.1))));
        let fields = inputs
            .chain(lists)
            .chain(areas)
            .map(|(name, value)| (name.unwrap(), value.unwrap_or_default()));
        Self {
            browser: browser.clone(),
            action: format!("/{}", attribute(html, "action").unwrap().trim_start_matches("./")),
            fields: fields.collect(),
            has_file: html.contains("multipart/form-data"),
            file: Vec::new(),
        }
    }

    /// Types into fields that it has.
    #[track_caller]
    fn with(mut self, typed: &[(&str, &str)]) -> Self {
        for (name, value) in typed {
            *self.fields.get_mut(*name).unwrap_or_else(|| panic!("no field is named {name}")) =
                (*value).into();
        }
        self
    }

    fn attach(self, file: &[u8]) -> Self {
        Self { file: file.into(), ..self }
    }

    /// The form under a preview, with its button that stores pressed.
    fn confirming(browser: &Client, preview: &str) -> Self {
        let mut form = Self::on(browser, preview);
        form.fields
            .insert("store".into(), between(preview, "name=\"store\" value=\"", "\"")[0].into());
        form
    }

    fn send(&self) -> Reply {
        if !self.has_file {
            let mut fields = form_urlencoded::Serializer::new(String::new());
            return submit(
                &self.browser,
                &self.action,
                &fields.extend_pairs(&self.fields).finish(),
            );
        }
        let head =
            |name: &str| format!("--cut\r\nContent-Disposition: form-data; name={name}\r\n\r\n");
        let text: String = self
            .fields
            .iter()
            .map(|(name, value)| head(&format!("\"{name}\"")) + value + "\r\n")
            .collect();
        let file = head(&format!(
            "\"file\"; filename=\"{}\"",
            if self.file.is_empty() { "" } else { "<i>.csv" }
        ));
        let body = [text.as_bytes(), file.as_bytes(), &self.file, b"\r\n--cut--\r\n"].concat();
        self.browser.send("POST", &self.action, "multipart/form-data; boundary=cut", &body)
    }

    /// As a double click does. Gives where both lead.
    #[track_caller]
    fn send_twice(&self) -> String {
        let [first, second] = [self.send(), self.send()].map(|reply| {
            assert_eq!(reply.status, 303, "{}", between(&reply.text, "<main", "</main>").concat());
            reply.header("location").trim_start_matches(['.', '/']).to_owned()
        });
        assert_eq!(first.split('?').next(), second.split('?').next());
        first
    }
}
