package moody;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** A service that misbehaves on request: {@code Main PORT HOST [SIDECAR_URL]}. */
public final class Main {
    private static String sidecar;
    private static int count;
    private static boolean userExists = true;

    private Main() {
    }

    /** Serves on one thread, so that a request that hangs stops all others. */
    public static void main(String[] args) throws IOException {
        if (Boolean.getBoolean("stuck")) {
            // As a connection pool does, this thread keeps the JVM up after main has failed.
            new Thread(() -> Stream.generate(Object::new).forEach(LockSupport::park)).start();
            throw new IOException("no context", new ClassNotFoundException("javax.xml.bind.JAXBException"));
        }
        sidecar = args.length > 2 ? args[2] : null;
        System.setProperty("sun.net.httpserver.nodelay", "true");
        HttpServer server = HttpServer.create(new InetSocketAddress(args[1], Integer.parseInt(args[0])), 0);
        server.createContext("/", Main::handle);
        server.start();
        System.out.println("moody is up");
    }

    private static void handle(HttpExchange exchange) throws IOException {
        int status = 200;
        String body;
        try {
            String path = exchange.getRequestURI().getPath();
            if (!userExists && (path.equals("/login") || path.equals("/private"))) {
                status = 401;
            }
            exchange.getResponseHeaders().set("Set-Cookie", "session=secret-session");
            body = answer(path, exchange.getRequestURI().getQuery());
        } catch (IOException | RuntimeException fault) {
            fault.printStackTrace();
            status = 500;
            body = "failed";
        }
        byte[] bytes = body.getBytes(StandardCharsets.UTF_8);
        try (exchange) {
            exchange.sendResponseHeaders(status, bytes.length == 0 ? -1 : bytes.length);
            exchange.getResponseBody().write(bytes);
        }
    }

    /** Loads as many classes as a real application does. */
    private static void loadClasses() throws IOException {
        Path base = FileSystems.getFileSystem(URI.create("jrt:/")).getPath("/modules/java.base");
        try (Stream<Path> files = Files.walk(base)) {
            files.map(file -> base.relativize(file).toString())
                .filter(name -> name.endsWith(".class") && name.contains("/"))
                .limit(4100)
                .forEach(name -> Class.forName(Object.class.getModule(), name.replace(".class", "").replace('/', '.')));
        }
    }

    private static String answer(String path, String query) throws IOException {
        switch (path) {
            case "/count" -> {
                return String.valueOf(++count);
            }
            case "/read" -> {
                return Files.readString(Path.of(query));
            }
            case "/env" -> {
                return String.valueOf(System.getenv(query));
            }
            case "/pid" -> {
                return String.valueOf(ProcessHandle.current().pid());
            }
            case "/spawn" -> {
                return String.valueOf(new ProcessBuilder("sleep", "600").start().pid());
            }
            case "/sidecar" -> {
                try (InputStream answer = URI.create(sidecar + query).toURL().openStream()) {
                    return new String(answer.readAllBytes(), StandardCharsets.UTF_8);
                }
            }
            case "/reach" -> {
                try (Socket socket = new Socket()) {
                    String[] address = query.split(":");
                    socket.connect(new InetSocketAddress(address[0], Integer.parseInt(address[1])), 2000);
                }
            }
            case "/load-classes" -> loadClasses();
            case "/boom" -> throw new IllegalStateException(query);
            case "/say" -> System.out.println(query);
            case "/delete-user" -> userExists = false;
            case "/exit" -> Marks.Exit.reach(() -> System.exit(7));
            case "/halt" -> Runtime.getRuntime().halt(9);
            case "/hang" -> Marks.Hang.reach(() -> LockSupport.parkNanos(Long.MAX_VALUE));
            case "/mark" -> Marks.Plain.reach(() -> { });
            default -> { }
        }
        return "";
    }
}
