use sealtrail::report::Locality::{self, Local, PrivateNetwork, Remote, Unstated};

#[test]
fn an_endpoint_is_judged_by_the_host_that_a_client_would_call() {
    #[rustfmt::skip]
    let cases: [(Locality, &[&str]); 4] = [
        (Local, &[
            "localhost", "localhost:11434", " HTTP://LocalHost.:80/v1 ", "127.8.0.1", "::1",
            "http://[::1]:8000", "[::ffff:127.0.0.1]", "0.0.0.0:8080", "http://me:pw@localhost",
            "http://llm.localhost", "unix:///run/llm", "/run/llm.sock",
        ]),
        (PrivateNetwork, &[
            "10.0.0.7:11434", "http://192.168.1.2", "http://ollama:11434", "gpu.internal",
            "https://[fd00::7]", "100.64.0.1",
        ]),
        (Remote, &[
            "https://models.example/v1", "localhost.models.example", "127.0.0.1.models.example",
            "https://localhost@models.example", "https://localhost:80@models.example",
            "https://models.example#@localhost", "https://models.example?@localhost",
            "https://models.example\\@localhost", "models.example/?to=http://localhost",
            "models.example//localhost", "//models.example/a.sock", "http://3405803777",
            "203.0.113.9", "172.32.0.1", "[2001:db8::1]:443", "notlocalhost.example",
            "https://models.example .localhost",
        ]),
        (Unstated, &["", "  ", "/v1/chat", "openai"]),
    ];
    for (expected, endpoints) in cases {
        for endpoint in endpoints {
            assert_eq!(Locality::of(endpoint), expected, "{endpoint}");
        }
    }
}
