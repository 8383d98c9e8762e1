//! The HTML that mails and the pages behind their links share. Styles are inline, since mail programs drop the others.

pub(crate) const BUTTON_STYLE: &str = "display:inline-block;padding:10px 18px;border:0;border-radius:8px;\
    background:#14694f;color:#fff;font:inherit;text-decoration:none";
pub(crate) const MUTED_STYLE: &str = "color:#5b6560;font-size:14px";
const BODY_STYLE: &str = "max-width:560px;margin:0 auto;padding:24px;font:16px/1.5 system-ui,sans-serif";

/// For element content and quoted attributes.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

pub(crate) fn link(label: &str, url: &str) -> String {
    format!("<a href=\"{}\">{}</a>", escape(url), escape(label))
}

/// `body` is HTML; the rest is text.
pub(crate) fn document(language: &str, title: &str, body: &str) -> String {
    let title = escape(title);
    format!(
        "<!doctype html>\n<html lang=\"{language}\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>\n</head>\n\
         <body style=\"{BODY_STYLE}\">\n<p style=\"{MUTED_STYLE}\">Nearby</p>\n\
         <h1 style=\"font-size:20px\">{title}</h1>\n{body}</body>\n</html>\n"
    )
}
