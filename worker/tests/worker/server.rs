//! A server that shows the bytes that it got, and answers with the bytes that it is given.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tecton_input::Source;
use tecton_service::Auth;
use tecton_worker::Sender;

/// A request as it came.
#[derive(Clone, Debug)]
pub struct Seen {
    /// Such as `GET /a?b`.
    pub line: String,
    pub headers: Vec<Vec<u8>>,
    pub body: Vec<u8>,
}

impl Seen {
    pub fn header(&self, name: &str) -> Option<&str> {
        let lines = self
            .headers
            .iter()
            .filter_map(|line| std::str::from_utf8(line).ok());
        lines
            .into_iter()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.body).unwrap()
    }
}

pub struct Server {
    pub url: String,
    seen: Arc<Mutex<Vec<Seen>>>,
}

impl Server {
    /// Each request is answered on a thread and a connection of its own.
    pub fn start(answer: impl Fn(&Seen, &mut TcpStream) + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            seen: Arc::default(),
        };
        let (seen, answer) = (Arc::clone(&server.seen), Arc::new(answer));
        std::thread::spawn(move || {
            for mut stream in listener.incoming().map(Result::unwrap) {
                let (request, answer) = (read(&stream), Arc::clone(&answer));
                seen.lock().unwrap().push(request.clone());
                std::thread::spawn(move || answer(&request, &mut stream));
            }
        });
        server
    }

    pub fn seen(&self) -> Vec<Seen> {
        self.seen.lock().unwrap().clone()
    }

    pub fn lines(&self) -> Vec<String> {
        self.seen().into_iter().map(|seen| seen.line).collect()
    }

    /// A sender for the base path `/api`, with the users of an auth file, if one is given.
    pub fn sender(&self, auth: &str) -> Sender {
        let auth =
            (!auth.is_empty()).then(|| Auth::parse(Source::from_text("auth", auth)).unwrap());
        let base = format!("{}/api/", self.url).parse().unwrap();
        Sender::new(base, auth.unwrap_or_default(), Duration::from_secs(60)).unwrap()
    }
}

/// Answers with a status, further header lines and a body.
pub fn reply(stream: &mut TcpStream, status: u16, headers: &str, body: &str) {
    let length = body.len();
    let answer = format!(
        "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {length}\r\n{headers}\r\n{body}"
    );
    stream.write_all(answer.as_bytes()).unwrap();
}

fn read(stream: &TcpStream) -> Seen {
    let mut reader = BufReader::new(stream);
    let lines = reader
        .by_ref()
        .split(b'\n')
        .map(|line| line.unwrap().strip_suffix(b"\r").unwrap().to_vec());
    let mut headers = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
    let line = String::from_utf8(headers.remove(0))
        .unwrap()
        .replace(" HTTP/1.1", "");
    let mut seen = Seen {
        line,
        headers,
        body: Vec::new(),
    };
    seen.body = vec![
        0;
        seen.header("content-length")
            .map_or(0, |length| length.parse().unwrap())
    ];
    reader.read_exact(&mut seen.body).unwrap();
    seen
}
