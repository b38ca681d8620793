//! The quick start changes nothing that a service can see. The jar here has Spring Boot's layout,
//! with a small launcher of our own.

use std::fs;

use tecton_suite::file;
use tempfile::TempDir;

use crate::binary::exits;
use crate::init::{tecton_in, tool};

const LAUNCHER: &str = r#"package org.springframework.boot.loader;
import java.net.*;
public class JarLauncher implements Runnable {
    public void run() {}
    public static void main(String[] args) throws Exception {
        URL jar = JarLauncher.class.getProtectionDomain().getCodeSource().getLocation();
        var loader = new URLClassLoader(new URL[] {new URL("jar:" + jar + "!/BOOT-INF/classes/")});
        loader.loadClass("shop.Main").getMethod("main", String[].class).invoke(null, (Object) args);
    }
}"#;

const MAIN: &str = r#"package shop;
import com.sun.net.httpserver.HttpServer;
public class Main {
    static class Absent extends Exception {}
    static class Optional {
        static void unused() throws Exception { throw new Absent(); }
        static void used() {}
    }
    static void findSelf() throws Exception {
        ClassLoader.getSystemClassLoader().loadClass("shop.Main");
    }
    static void serve(String path) throws Exception {
        switch (path) {
            case "/provider" -> java.util.ServiceLoader.load(Runnable.class).forEach(Runnable::run);
            case "/system-loader" -> findSelf();
            case "/unverifiable" -> Optional.used();
            default -> {}
        }
    }
    public static void main(String[] args) throws Exception {
        int port = Integer.parseInt(java.nio.file.Files.readString(java.nio.file.Path.of(args[1])) + args[0]);
        HttpServer server = HttpServer.create(new java.net.InetSocketAddress("127.0.0.1", port), 0);
        server.createContext("/", exchange -> {
            int status = 204;
            try {
                serve(exchange.getRequestURI().getPath());
            } catch (Throwable error) {
                error.printStackTrace();
                status = 500;
            }
            exchange.sendResponseHeaders(status, -1);
        });
        server.start();
    }
}"#;

#[test]
fn tuned_and_untuned_instances_give_the_same_statuses_faults_and_coverage() {
    let folder = TempDir::new().unwrap();
    let at = |name: &str| folder.path().join(name);
    let write = |name: &str, text: &str| file::write(&at(name), text).unwrap();
    let launcher = "org.springframework.boot.loader.JarLauncher";
    write("JarLauncher.java", LAUNCHER);
    write("Main.java", MAIN);
    write("jar/META-INF/services/java.lang.Runnable", launcher);
    write(
        "manifest",
        &format!("Main-Class: {launcher}\nStart-Class: shop.Main\n"),
    );
    write(
        "api.yaml",
        "openapi: 3.0.0\npaths: {/provider: {get: {}}, /system-loader: {get: {}}, /unverifiable: {get: {}}}",
    );
    // The service starts only if the file that its arguments name has travelled with it.
    write("sign.txt", "+");
    tool(
        folder.path(),
        "javac --release 17 -d jar JarLauncher.java Main.java",
    );
    fs::create_dir_all(at("jar/BOOT-INF/classes")).unwrap();
    fs::rename(at("jar/shop"), at("jar/BOOT-INF/classes/shop")).unwrap();
    fs::remove_file(at("jar/BOOT-INF/classes/shop/Main$Absent.class")).unwrap();
    tool(folder.path(), "jar cfm shop.jar manifest -C jar .");
    exits(
        0,
        &mut tecton_in(&folder, "init shop.jar api.yaml -- {port} sign.txt"),
    );

    let drafted = fs::read_to_string(at("service.toml")).unwrap();
    let ways = [
        ("tuned", "env.JAVA_TOOL_OPTIONS = '-XX:+UseParallelGC'"),
        ("untuned", "tune = false"),
        ("unpacked", "unpack = true"),
    ];
    for (name, setting) in ways {
        let text = drafted.replace("name = \"shop\"", &format!("name = '{name}'"));
        write(
            &format!("{name}.toml"),
            &text.replace("[start]", &format!("[start]\n{setting}")),
        );
    }
    write(
        "ways.toml",
        "services = ['tuned.toml', 'untuned.toml', 'unpacked.toml']\nrepeats = 1\n[[arms]]\nname = 'a'\nprovider = 'random'",
    );
    exits(0, &mut tecton_in(&folder, "run ways.toml --out run"));

    let run = tecton_coordinator::load(&at("run")).unwrap();
    let [tuned, untuned, unpacked] = ways.map(|(name, _)| {
        let trial = run.trials.iter().find(|trial| trial.service == name);
        let figures = trial.unwrap().figures().unwrap();
        (
            figures.ops_2xx(),
            figures.faults.len(),
            figures.coverage.unwrap(),
        )
    });
    assert_eq!(tuned, untuned);
    assert_eq!((tuned.0, tuned.1), (1, 2));
    // On a plain class path the system loader finds the service, which is why that is a choice.
    assert_eq!((unpacked.0, unpacked.1), (2, 1));
}
