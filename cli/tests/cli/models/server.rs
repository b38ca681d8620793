//! A backend on loopback that answers from a script and keeps what it was sent.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

#[derive(Clone, Debug)]
pub struct Request {
    pub path: String,
    pub headers: HashMap<String, String>,
    pub body: Value,
    pub arrived: Instant,
}

pub enum Response {
    Whole(u16, Vec<(&'static str, String)>, String),
    /// Blank lines for as long as the client listens, as from a backend under load.
    Endless,
    HangUp,
}

pub struct Server {
    pub url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    /// `script` gets each request with its number, from 0.
    pub fn start(script: impl Fn(usize, &Request) -> Response + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/v1", listener.local_addr().unwrap());
        let (requests, script) = (Arc::new(Mutex::new(Vec::new())), Arc::new(script));
        let kept = requests.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                let (stream, kept, script) = (stream.unwrap(), kept.clone(), script.clone());
                std::thread::spawn(move || {
                    let request = read(&stream);
                    let mut kept = kept.lock().unwrap();
                    let number = kept.len();
                    kept.push(request.clone());
                    drop(kept);
                    // The client may have left, which some tests mean it to.
                    let _ = write(stream, script(number, &request));
                });
            }
        });
        Self { url, requests }
    }

    /// A backend that answers every prompt in full.
    pub fn willing() -> Self {
        Self::start(|_, request| says(&request.answer()))
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }
}

impl Request {
    pub fn prompt(&self) -> &str {
        self.body["messages"][1]["content"].as_str().unwrap()
    }

    pub fn inputs(&self) -> Vec<&str> {
        inputs(self.prompt())
    }

    /// Gives every input 41 and 42, which suit text and numbers alike.
    pub fn answer(&self) -> String {
        let values = self
            .inputs()
            .into_iter()
            .map(|name| json!({"input": name, "typical": [41, 42]}));
        json!({"values": Vec::from_iter(values)}).to_string()
    }
}

/// The names that a prompt asks about.
pub fn inputs(prompt: &str) -> Vec<&str> {
    let lines = prompt.lines().filter_map(|line| line.strip_prefix("- "));
    lines
        .filter_map(|line| Some(line.split_once(':')?.0))
        .collect()
}

/// A completion of 1000 tokens sent, 400 of them cached, and 100 received.
pub fn completion(message: Value, finish_reason: &str) -> Value {
    json!({
        "model": "shopper",
        "choices": [{"message": message, "finish_reason": finish_reason}],
        "usage": {
            "prompt_tokens": 1000,
            "completion_tokens": 100,
            "prompt_tokens_details": {"cached_tokens": 400},
        },
    })
}

pub fn ok(body: Value) -> Response {
    Response::Whole(200, Vec::new(), body.to_string())
}

pub fn says(content: &str) -> Response {
    ok(completion(json!({"content": content}), "stop"))
}

pub fn fails(status: u16, message: &str) -> Response {
    let body = json!({"error": {"message": message}});
    Response::Whole(
        status,
        vec![("retry-after-ms", "1".to_owned())],
        body.to_string(),
    )
}

fn read(stream: &TcpStream) -> Request {
    let mut reader = BufReader::new(stream);
    let head = (&mut reader).lines().map(Result::unwrap);
    let head = Vec::from_iter(head.take_while(|line| !line.is_empty()));
    let headers = head[1..].iter().map(|line| line.split_once(": ").unwrap());
    let headers =
        HashMap::from_iter(headers.map(|(name, value)| (name.to_lowercase(), value.to_owned())));
    let mut body = vec![0; headers["content-length"].parse().unwrap()];
    reader.read_exact(&mut body).unwrap();
    Request {
        path: head[0].split(' ').nth(1).unwrap().to_owned(),
        headers,
        body: serde_json::from_slice(&body).unwrap(),
        arrived: Instant::now(),
    }
}

fn write(mut stream: TcpStream, response: Response) -> std::io::Result<()> {
    match response {
        Response::Whole(status, headers, body) => {
            let headers = String::from_iter(
                headers
                    .iter()
                    .map(|(name, value)| format!("{name}: {value}\r\n")),
            );
            let length = body.len();
            write!(
                stream,
                "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {length}\r\n{headers}\r\n{body}"
            )
        }
        Response::Endless => {
            stream.write_all(b"HTTP/1.1 200 OK\r\nconnection: close\r\n\r\n")?;
            loop {
                stream.write_all(b"\n")?;
                std::thread::sleep(Duration::from_millis(50));
            }
        }
        Response::HangUp => Ok(()),
    }
}
