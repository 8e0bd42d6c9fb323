//! A webhook receiver on the loopback interface.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::mpsc;

pub(crate) const SECRET: &str = "whsec_c2VhbHRyYWlsIHRlc3RzIHNpZ24gd2l0aCB0aGlzIGtleQ==";

pub(crate) struct Request {
    pub(crate) headers: BTreeMap<String, String>,
    pub(crate) body: String,
    pub(crate) status: u16,
}

pub(crate) struct Receiver {
    pub(crate) url: String,
    pub(crate) requests: mpsc::Receiver<Request>,
}

impl Receiver {
    /// `answer` gives the status for the request of each number, from 0.
    pub(crate) fn start(mut answer: impl FnMut(usize) -> u16 + Send + 'static) -> Receiver {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/hook", listener.local_addr().unwrap());
        let (sender, requests) = mpsc::channel();
        std::thread::spawn(move || {
            for (number, stream) in listener.incoming().enumerate() {
                let mut stream = BufReader::new(stream.unwrap());
                let lines = stream.by_ref().lines().skip(1).map(Result::unwrap);
                let headers: BTreeMap<_, _> = lines
                    .map_while(|line| {
                        line.split_once(": ").map(|(k, v)| (k.to_lowercase(), v.to_owned()))
                    })
                    .collect();
                let mut body = String::new();
                let length = headers["content-length"].parse().unwrap();
                stream.by_ref().take(length).read_to_string(&mut body).unwrap();
                let status = answer(number);
                if sender.send(Request { headers, body, status }).is_err() {
                    return;
                }
                let head =
                    format!("HTTP/1.1 {status} X\r\nlocation: /moved\r\ncontent-length: 0\r\n\r\n");
                // The sender may have given up waiting.
                let _ = stream.get_mut().write_all(head.as_bytes());
            }
        });
        Receiver { url, requests }
    }

    /// The configuration of a channel named `hook` that leads here.
    pub(crate) fn channel(&self) -> String {
        format!(
            "[alerts.channels.hook]\ntype = 'webhook'\nurl = '{}'\nsecret = '{SECRET}'\n",
            self.url
        )
    }
}
