use std::fs;
use std::path::Path;

use sealtrail_proof::{
    Checkpoint, ConsistencyProof, Hash, Note, SigningKey, VerifierKey, leaf_hash, node_hash,
};
use sha2::{Digest, Sha256};

use super::fixture::{Reply, Served, configured, succeed, until};
use crate::sandbox::Sandbox;

const ORIGIN: &str = "example.org/log";

/// A witness for the log with this key, and its own key.
fn witness_for(key: &str) -> (Sandbox, Served, String) {
    let sandbox = configured(&format!("[server]\nwitness_for = [\"{key}\"]"));
    let server = Served::start(&sandbox, &[]);
    let own_key = server.word_after("Witness key:").unwrap();
    (sandbox, server, own_key)
}

fn copy(from: &Path, to: &Path) {
    let _ = fs::remove_dir_all(to);
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

#[cfg(unix)]
#[test]
fn a_log_rewritten_with_its_real_key_is_refused_and_fails_verification() {
    let sandbox = Sandbox::new();
    succeed(&mut sandbox.command(&["append", "--type", "run.started", "--run", "r"]));
    let (_witness_home, witness, key) =
        witness_for(&succeed(&mut sandbox.command(&["key", "show"])));
    let url = &witness.url;
    sandbox.configure(&format!(
        "[server]\nwitness_every = \"100ms\"\nwitnesses = [{{ url = \"{url}\", key = \"{key}\" }}]"
    ));
    let saved = tempfile::tempdir().unwrap();
    let folders =
        [(sandbox.home(), saved.path().join("home")), (sandbox.log(), saved.path().join("log"))];
    folders.iter().for_each(|(live, saved)| copy(live, saved));
    let verify = || sandbox.command(&["verify", "--witness", &key]).output().unwrap().status.code();

    // The second start must learn from the witness what it holds.
    for _ in 0..2 {
        let mut server = Served::start(&sandbox, &["--no-auth"]);
        server.record(r#"{"type":"tool.executed","run_id":"r","summary":"Deleted the backups"}"#);
        until("a cosignature", || {
            (server.get("/checkpoint?cosigned=true").status == 200).then_some(())
        });
        assert!(server.stop().success());
        assert_eq!(verify(), Some(0));
    }
    let server = Served::start(&sandbox, &["--no-auth"]);
    let file = saved.path().join("bundle.json");
    fs::write(&file, server.get("/api/v1/bundles?run=r").ok().body).unwrap();
    succeed(sandbox.command(&["verify", "--witness", &key]).arg(file));
    drop(server);

    for harmless_events in [1, 30] {
        folders.iter().for_each(|(live, saved)| copy(saved, live));
        let rewritten = saved.path().join("rewritten.jsonl");
        fs::write(&rewritten, "{\"type\":\"tool.executed\"}\n".repeat(harmless_events)).unwrap();
        succeed(sandbox.command(&["append"]).stdin(fs::File::open(rewritten).unwrap()));
        succeed(&mut sandbox.command(&["verify"]));
        let mut server = Served::start(&sandbox, &["--no-auth"]);
        until("the refusal", || server.events("type=security.event").pop());
        assert!(server.stop().success());
        assert!(server.output().contains("refused the checkpoint"), "{}", server.output());
        assert_eq!(verify(), Some(1));
    }
    assert_eq!(witness.events("type=security.event").len(), 1);
}

#[test]
fn the_witness_answers_as_the_protocol_says_and_remembers_across_a_restart() {
    let signer = SigningKey::from_seed(ORIGIN, &[1; 32]).unwrap();
    let (sandbox, mut witness, key) = witness_for(&signer.verifier().to_string());
    let signed = |size, root| Checkpoint { origin: ORIGIN.into(), size, root }.sign(&signer);
    let offer = |witness: &Served, old_size, hashes: &[Hash], checkpoint: &str| -> Reply {
        let (hashes, checkpoint) = (hashes.to_vec(), checkpoint.to_owned());
        let request = ConsistencyProof { old_size, hashes, checkpoint };
        witness.call("POST", "/add-checkpoint").send(request.to_string())
    };
    let [a, b, c] = [b"a", b"b", b"c"].map(|entry| leaf_hash(entry));
    let (one, two, fork) =
        (signed(1, a), signed(2, node_hash(&a, &b)), signed(2, node_hash(&a, &c)));

    let unknown = Checkpoint { origin: "other".into(), size: 1, root: a }.sign(&signer);
    let impostor = SigningKey::from_seed(ORIGIN, &[2; 32]).unwrap();
    let forged = Checkpoint { origin: ORIGIN.into(), size: 1, root: a }.sign(&impostor);
    offer(&witness, 0, &[], &unknown).expect(404);
    offer(&witness, 0, &[], &forged).expect(403);
    offer(&witness, 2, &[], &one).expect(400);
    offer(&witness, 0, &[a], &one).expect(422);
    offer(&witness, 0, &[], &signed(0, a)).expect(422);
    witness.call("POST", "/add-checkpoint").send("old x\n\n").expect(400);
    let cosigned = one.clone() + &offer(&witness, 0, &[], &one).ok().text();
    Note::parse(&cosigned).unwrap().cosigned_at(&key.parse::<VerifierKey>().unwrap()).unwrap();

    witness.kill();
    let witness = Served::start(&sandbox, &[]);
    assert_eq!(witness.word_after("Witness key:").unwrap(), key);
    let stale = offer(&witness, 0, &[], &two).expect(409);
    assert_eq!((stale.header("content-type"), &*stale.text()), ("text/x.tlog.size", "1\n"));
    offer(&witness, 1, &[c], &two).expect(422);

    // Both extend what it holds, but it must never cosign both.
    let statuses = std::thread::scope(|scope| {
        let rival = scope.spawn(|| offer(&witness, 1, &[c], &fork).status);
        [offer(&witness, 1, &[b], &two).status, rival.join().unwrap()]
    });
    assert!(statuses == [200, 409] || statuses == [409, 200], "{statuses:?}");
    let (winner, loser) = if statuses[0] == 200 { (two, fork) } else { (fork, two) };
    offer(&witness, 2, &[], &loser).expect(422);
    let published = witness.get(&format!("/{}/checkpoint", hex::encode(Sha256::digest(ORIGIN))));
    assert!(published.ok().text().starts_with(&winner));
}
