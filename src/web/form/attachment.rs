//! A form with a file.
//!
//! A browser forgets a chosen file with every page. So the file comes back inside the page, and a
//! preview or a refusal does not lose it, whichever replica answers next.

use axum::{
    extract::{FromRequest, Request},
    http::{Method, StatusCode},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use serde_json::Value;

use super::state::Form;
use crate::{
    api::{Problem, imports::Upload, read},
    web::visit::Visit,
};

pub(super) const KEPT: &str = "kept";
pub(super) const KEPT_NAME: &str = "kept_name";

/// A page that holds a larger one would be too heavy for a tablet.
const MOST_FILE_BYTES: usize = 8 << 20;

pub struct Attached {
    pub form: Form,
    /// `None` until the form is sent. Its fields are in the form.
    upload: Option<Upload>,
}

impl<S: Send + Sync> FromRequest<S> for Attached {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self, Problem> {
        if request.method() != Method::POST {
            return Ok(Self { form: Form::from_request(request, state).await?, upload: None });
        }
        let (parts, body) = request.into_parts();
        let units = Visit::of(&parts).units;
        let mut upload = Upload::receive(Request::from_parts(parts, body)).await?;
        let mut take = |wanted| upload.fields.extract_if(.., |(name, _)| name == wanted).last();
        let (kept, kept_name) = (take(KEPT), take(KEPT_NAME));
        let is_chosen = upload.file_name.as_ref().is_some_and(|name| !name.is_empty());
        if let Some((_, content)) = kept.filter(|_| !is_chosen) {
            upload.file =
                STANDARD.decode(content).map_err(|_| Problem::invalid("file", "was damaged"))?;
            upload.file_name = kept_name.map(|(_, name)| read::shortened(&name));
        }
        let mut form = Form::sent(units, read::from_pairs(std::mem::take(&mut upload.fields))?)?;
        if (1..=MOST_FILE_BYTES).contains(&upload.file.len()) {
            let name = upload.file_name.clone().unwrap_or_else(|| "A file".into());
            form.kept = Some((name, STANDARD.encode(&upload.file)));
        }
        Ok(Self { form, upload: Some(upload) })
    }
}

impl Attached {
    /// For rows that were typed in place of a file.
    pub fn or_text(&mut self, field: &str, text: String) -> Result<(), Problem> {
        match &mut self.upload {
            Some(upload) if upload.file.is_empty() => upload.file = text.into_bytes(),
            _ => {
                self.form.kept = None;
                return Err(Problem::invalid(field, "cannot go with a file; give one of the two"));
            }
        }
        Ok(())
    }

    /// The file, with the given ones of these fields, as a route of the API receives them.
    pub fn upload(&mut self, fields: &[&str]) -> Result<Upload, Problem> {
        let upload = self.upload.take().filter(|upload| !upload.file.is_empty());
        let upload =
            upload.ok_or_else(|| Problem::invalid("file", "is required, and not empty"))?;
        if upload.file.len() > MOST_FILE_BYTES {
            let message = format!(
                "is larger than the {} MiB that a page takes; the API takes more",
                MOST_FILE_BYTES >> 20
            );
            return Err(Problem::of_field(StatusCode::PAYLOAD_TOO_LARGE, "file", message));
        }
        let given = |name: &&str| Some(((*name).to_owned(), self.form.given(name)?.to_owned()));
        Ok(Upload { fields: fields.iter().filter_map(given).collect(), ..upload })
    }

    /// Names the file with all that was typed. A button that stores carries the one that its preview
    /// was made for, so that nothing is stored unseen.
    pub fn digest(&self, button: &str) -> String {
        let typed: Value = self.form.without(&[button]);
        format!(
            "{:016x}",
            read::digest(&(typed, self.form.kept.as_ref().map(|(_, content)| content)))
        )
    }

    /// Refuses the form. What the API says of a body, it says of the file.
    pub fn refuse(&mut self, mut problem: Problem) {
        for error in problem.errors.iter_mut().filter(|error| error.field == "body") {
            error.field = "file".into();
        }
        self.form.refuse(problem);
    }
}
