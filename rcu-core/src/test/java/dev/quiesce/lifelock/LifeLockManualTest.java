package dev.quiesce.lifelock;

import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What docs/life-lock.md shows and describes. */
class LifeLockManualTest {
    @Test
    void callbackSkipsAClosedObserver() {
        Resource window = new Resource();
        // snippet: life-locked
        LifeLocked<Resource> observer = LifeLocked.of(window, Resource::close);
        WeakRef<Resource> weak = observer.weak();
        Runnable callback = () -> {
            try (Retained<Resource> held = weak.lock()) {
                if (held != null) {
                    held.get().use();
                }
            }
        };
        callback.run();
        observer.close(); // Waits for running callbacks, then disposes on this thread.
        callback.run(); // Does nothing.
        // end snippet
        window.assertDisposedOnce();
    }

    static final class Session implements AutoCloseable {
        private final LifeLock lock = new LifeLock();
        private final Resource connection = new Resource();

        WeakRef<Session> weak() {
            return lock.weak(this);
        }

        @Override
        public void close() {
            lock.close(); // First, so that no callback sees what follows.
            connection.close();
        }
    }

    @Test
    void handedOffWorkFinishesBeforeTheSessionCloses() {
        Session session = new Session();
        WeakRef<Session> weak = session.weak();
        CompletableFuture<Void> work = null;
        try (StrongRef<Session> held = weak.lock()) {
            if (held != null) {
                Retained<Session> handed = held.handOff();
                work = CompletableFuture.runAsync(() -> {
                    try (handed) {
                        handed.get().connection.use();
                    }
                });
            }
        }
        session.close();
        work.join();
        session.connection.assertDisposedOnce();
    }
}
