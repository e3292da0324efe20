//! A page in headless Chromium, driven through the DevTools protocol.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only so that a browser that hangs fails the test rather than blocking it.
const PATIENCE: Duration = Duration::from_secs(180);

/// Chromium speaks the protocol on descriptors 3 and 4, and refuses to use its sandbox as root.
const LAUNCH: &str = r#"
    for name in "${CHROMIUM:-chromium}" chromium-browser google-chrome; do command -v "$name" >/dev/null && break; done
    [ "$(id -u)" != 0 ] || set -- --no-sandbox "$@"
    exec "$name" --headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run --disable-sync \
        --disable-background-networking --disable-component-update "$@" about:blank 3<&0 4>&1 </dev/null >/dev/null"#;

pub struct Page {
    browser: Child,
    commands: ChildStdin,
    messages: Receiver<Value>,
    session: Option<Value>,
    calls: u64,
    events: Vec<Value>,
    _profile: TempDir,
}

impl Page {
    /// Returns once the page has loaded.
    pub fn open(file: &Path) -> Self {
        Self::launch().load(file)
    }

    /// The page's own scripts do not run, but [`Page::evaluate`] works.
    pub fn open_without_scripts(file: &Path) -> Self {
        let mut page = Self::launch();
        page.call(
            "Emulation.setScriptExecutionDisabled",
            json!({ "value": true }),
        );
        page.load(file)
    }

    /// The value of a JavaScript expression.
    #[track_caller]
    pub fn evaluate(&mut self, expression: &str) -> Value {
        let mut reply = self.call(
            "Runtime.evaluate",
            json!({ "expression": expression, "returnByValue": true }),
        );
        assert!(
            reply.get("exceptionDetails").is_none(),
            "{expression}: {reply}"
        );
        reply["result"]["value"].take()
    }

    /// The text of each element that a CSS selector matches and that is displayed.
    #[track_caller]
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let shown = format!(
            "[...document.querySelectorAll({})].filter(e => e.checkVisibility())",
            json!(selector)
        );
        serde_json::from_value(self.evaluate(&format!("{shown}.map(e => e.textContent)")))
            .expect("texts")
    }

    /// Asserts that the page needs no sideways scrolling in a window of this width.
    #[track_caller]
    pub fn assert_fits(&mut self, width: u32) {
        let window =
            json!({ "width": width, "height": 900, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", window);
        let needed = self.evaluate("document.documentElement.scrollWidth");
        assert!(
            needed.as_u64().is_some_and(|needed| needed <= width.into()),
            "{needed} pixels in {width}"
        );
    }

    /// Asserts that so far nothing went to the console, and nothing but the page itself was requested.
    #[track_caller]
    pub fn assert_quiet(&mut self) {
        // Events come before the reply to a later call.
        self.evaluate("0");
        let of = |method: &'static str| {
            self.events
                .iter()
                .filter(move |event| event["method"] == method)
        };
        let kinds = [
            "Runtime.exceptionThrown",
            "Runtime.consoleAPICalled",
            "Log.entryAdded",
        ];
        let console: Vec<&Value> = kinds.into_iter().flat_map(of).collect();
        assert!(console.is_empty(), "the console has {console:#?}");
        let urls = of("Network.requestWillBeSent")
            .filter_map(|event| event["params"]["request"]["url"].as_str());
        let requests: Vec<&str> = urls.filter(|url| !url.starts_with("data:")).collect();
        assert_eq!(requests.len(), 1, "the requests are {requests:?}");
    }

    fn launch() -> Self {
        let profile = TempDir::new().expect("a scratch folder");
        let mut command = Command::new("sh");
        command
            .args(["-c", LAUNCH, "sh"])
            .arg(format!("--user-data-dir={}", profile.path().display()));
        let mut browser = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let commands = browser.stdin.take().unwrap();
        let replies = BufReader::new(browser.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        let mut replies = replies
            .split(0)
            .map_while(|bytes| serde_json::from_slice(&bytes.ok()?).ok());
        std::thread::spawn(move || replies.try_for_each(|message| sender.send(message)));

        let mut page = Self {
            browser,
            commands,
            messages,
            session: None,
            calls: 0,
            events: Vec::new(),
            _profile: profile,
        };
        let target =
            page.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached = page.call(
            "Target.attachToTarget",
            json!({ "targetId": target, "flatten": true }),
        );
        page.session = Some(attached["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            page.call(&format!("{domain}.enable"), json!({}));
        }
        page.call("Page.setLifecycleEventsEnabled", json!({ "enabled": true }));
        page
    }

    fn load(mut self, file: &Path) -> Self {
        let url = format!(
            "file://{}",
            file.canonicalize().expect("the page exists").display()
        );
        let loader = self.call("Page.navigate", json!({ "url": url }))["loaderId"].take();
        while !self
            .events
            .iter()
            .any(|event| event["params"]["name"] == "load" && event["params"]["loaderId"] == loader)
        {
            self.events.push(self.receive());
        }
        self
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut command = json!({ "id": self.calls, "method": method, "params": params });
        if let Some(session) = &self.session {
            command["sessionId"] = session.clone();
        }
        // If the browser is gone, receiving says so.
        _ = self.commands.write_all(format!("{command}\0").as_bytes());
        loop {
            let mut message = self.receive();
            if message["id"] == self.calls {
                assert!(message.get("error").is_none(), "{method}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn receive(&self) -> Value {
        self.messages
            .recv_timeout(PATIENCE)
            .expect("Chromium answers; `scripts/setup browser` installs it")
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        // A browser that is asked to close takes its other processes with it.
        _ = self
            .commands
            .write_all(b"{\"id\":0,\"method\":\"Browser.close\"}\0");
        while self.messages.recv_timeout(PATIENCE).is_ok() {}
        _ = self.browser.kill();
        _ = self.browser.wait();
    }
}
