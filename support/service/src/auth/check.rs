//! What a user must have once the template is merged in.

use tecton_suite::Method;

use super::{CreateUsers, Entry, ExtractFrom, Header, Login, Token};

#[derive(Debug, thiserror::Error)]
pub(super) enum Wrong {
    #[error("this user has no `{0}`, and `authTemplate` gives none")]
    Lacks(&'static str),
    #[error("two users are named `{0}`")]
    Twice(String),
    #[error("this user needs one of `{0}` and `{1}`")]
    Neither(&'static str, &'static str),
    #[error("this user has both `{0}` and `{1}`; keep one")]
    Both(&'static str, &'static str),
    #[error("`{key}` of this user must be {expected}, not `{found}`")]
    Form {
        key: &'static str,
        expected: &'static str,
        found: String,
    },
    #[error("the value of this user's header `{0}` has a line break or a control character")]
    HeaderValue(String),
    #[error("no value for `{0}` fits between its `minLength`, `maxLength`, `prefix` and `postfix`")]
    NoRoom(String),
}

fn given(key: &'static str, text: &str) -> Result<(), Wrong> {
    if text.is_empty() {
        Err(Wrong::Lacks(key))
    } else {
        Ok(())
    }
}

fn form(key: &'static str, found: &str, right: bool, expected: &'static str) -> Result<(), Wrong> {
    let found = found.to_owned();
    right.then_some(()).ok_or(Wrong::Form {
        key,
        expected,
        found,
    })
}

pub(super) fn entry(user: &Entry, earlier: &[Entry]) -> Result<(), Wrong> {
    given("name", &user.name)?;
    if earlier.iter().any(|other| other.name == user.name) {
        return Err(Wrong::Twice(user.name.clone()));
    }
    let is_fixed = !user.fixed_headers.is_empty() || !user.fixed_query_parameters.is_empty();
    if !is_fixed && user.login_endpoint_auth.is_none() {
        return Err(Wrong::Neither("fixedHeaders", "loginEndpointAuth"));
    }
    user.fixed_headers.iter().try_for_each(header)?;
    (user.fixed_query_parameters.iter()).try_for_each(|it| given("name", &it.name))?;
    for csrf in &user.csrf_cookies {
        given("cookie", &csrf.cookie)?;
        form(
            "header",
            &csrf.header,
            is_header_name(&csrf.header),
            "a header's name",
        )?;
    }
    user.login_endpoint_auth.iter().try_for_each(login)?;
    user.create_users.iter().try_for_each(create_users)
}

fn is_header_name(name: &str) -> bool {
    let legal = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
    !name.is_empty() && name.chars().all(legal)
}

pub(super) fn header(Header { name, value }: &Header) -> Result<(), Wrong> {
    form("name", name, is_header_name(name), "a header's name")?;
    match value.contains(|c: char| c.is_ascii_control() && c != '\t') {
        true => Err(Wrong::HeaderValue(name.clone())),
        false => Ok(()),
    }
}

fn request(endpoint: Option<&str>, url: Option<&str>, verb: &str) -> Result<(), Wrong> {
    match (endpoint, url) {
        (Some(path), None) => form(
            "endpoint",
            path,
            path.starts_with('/'),
            "a path that starts with `/`",
        )?,
        (None, Some(url)) => {
            let whole = url.starts_with("http://") || url.starts_with("https://");
            form("externalEndpointURL", url, whole, "an http or https URL")?;
        }
        (Some(_), Some(_)) => return Err(Wrong::Both("endpoint", "externalEndpointURL")),
        (None, None) => return Err(Wrong::Neither("endpoint", "externalEndpointURL")),
    }
    given("verb", verb)?;
    let known = matches!(
        Method::from_name(&verb.to_ascii_uppercase()),
        Some(Method::Get | Method::Post | Method::Put | Method::Patch | Method::Delete)
    );
    form("verb", verb, known, "GET, POST, PUT, PATCH or DELETE")
}

fn login(login: &Login) -> Result<(), Wrong> {
    request(
        login.endpoint.as_deref(),
        login.external_endpoint_url.as_deref(),
        &login.verb,
    )?;
    login.headers.iter().try_for_each(header)?;
    if let Some(fields) = &login.payload_user_pwd {
        if login.payload_raw.is_some() {
            return Err(Wrong::Both("payloadRaw", "payloadUserPwd"));
        }
        given("username", &fields.username)?;
        given("usernameField", &fields.username_field)?;
        given("passwordField", &fields.password_field)?;
        let media = login
            .content_type
            .as_deref()
            .ok_or(Wrong::Lacks("contentType"))?;
        let known = media.contains("json") || media.contains("x-www-form-urlencoded");
        form(
            "contentType",
            media,
            known,
            "JSON or a form, for `payloadUserPwd`",
        )?;
    }
    match &login.token {
        Some(block) => token(block),
        None if login.expect_cookies == Some(true) => Ok(()),
        None => Err(Wrong::Neither("token", "expectCookies: true")),
    }
}

fn token(token: &Token) -> Result<(), Wrong> {
    given("sendName", &token.send_name)?;
    let selector = &token.extract_selector;
    match token.extract_from {
        ExtractFrom::Header => given("extractSelector", selector)?,
        ExtractFrom::Body => {
            let pointer = selector.is_empty() || selector.starts_with('/');
            form(
                "extractSelector",
                selector,
                pointer,
                "a JSON Pointer, such as `/token`",
            )?;
        }
    }
    token.send_template.iter().try_for_each(|template| {
        form(
            "sendTemplate",
            template,
            template.contains("{token}"),
            "text with `{token}` in it",
        )
    })
}

fn create_users(create: &CreateUsers) -> Result<(), Wrong> {
    request(
        create.endpoint.as_deref(),
        create.external_endpoint_url.as_deref(),
        &create.verb,
    )?;
    for generator in &create.generators {
        given("placeHolder", &generator.place_holder)?;
        let fixed = generator.prefix.chars().count() + generator.postfix.chars().count();
        let least = usize::from(generator.min_length.unwrap_or(0)).max(fixed + 1);
        if generator
            .max_length
            .is_some_and(|max| usize::from(max) < least)
        {
            return Err(Wrong::NoRoom(generator.place_holder.clone()));
        }
    }
    Ok(())
}
