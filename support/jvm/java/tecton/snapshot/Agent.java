package tecton.snapshot;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.instrument.Instrumentation;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** Saves and restores the databases inside a service's JVM, when the worker asks. */
public final class Agent implements Runnable {
    private final Instrumentation jvm;
    private final ServerSocket server;
    private List<Database> saved = new ArrayList<>();

    private Agent(Instrumentation jvm, ServerSocket server) {
        this.jvm = jvm;
        this.server = server;
    }

    /** Listens on a free port at this address. Nothing of the service's is touched until a request comes. */
    public static void premain(String address, Instrumentation jvm) throws IOException {
        ServerSocket server = new ServerSocket(0, 1, InetAddress.getByName(address));
        Thread thread = new Thread(new Agent(jvm, server), "tecton-snapshot");
        thread.setDaemon(true);
        thread.start();
        System.err.println("tecton's snapshot agent listens on port " + server.getLocalPort());
    }

    @Override
    public void run() {
        while (!server.isClosed()) {
            try (Socket worker = server.accept()) {
                InputStreamReader in = new InputStreamReader(worker.getInputStream(), StandardCharsets.UTF_8);
                worker.getOutputStream().write(answer(new BufferedReader(in).readLine()).getBytes("UTF-8"));
            } catch (IOException e) {
                System.err.println("tecton's snapshot agent lost its connection: " + e);
            }
        }
    }

    private String answer(String request) {
        try {
            if ("save".equals(request)) {
                saved = find();
                for (Database database : saved) {
                    database.save();
                }
            } else if ("restore".equals(request)) {
                restore();
            } else {
                return "error unknown request";
            }
            return "ok " + saved.size();
        } catch (SQLException e) {
            return "error " + e.getMessage();
        } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
            return "error this version of the database is not supported: " + (e.getCause() == null ? e : e.getCause());
        }
    }

    private void restore() throws ReflectiveOperationException, SQLException {
        List<Database> now = find();
        if (now.size() != saved.size() || !now.containsAll(saved)) {
            throw new SQLException("a database was opened or closed since the snapshot");
        }
        for (Database database : saved) {
            database.restore();
        }
    }

    /** The open databases. Drivers are found among the loaded classes, so any class loader may hold them. */
    private List<Database> find() throws ReflectiveOperationException {
        List<Database> found = new ArrayList<>();
        for (Class<?> loaded : jvm.getAllLoadedClasses()) {
            if (loaded.getName().equals(H2.REGISTRY)) {
                found.addAll(H2.open(loaded));
            } else if (loaded.getName().equals(Hsqldb.REGISTRY)) {
                found.addAll(Hsqldb.open(loaded));
            }
        }
        return found;
    }
}
