package dev.quiesce.snapshot;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.quiesce.contract.Resource;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What docs/snapshots.md shows and describes. */
class SnapshotManualTest {
    @Test
    void readsAndReplacesATable() {
        // snippet: snapshot-basics
        try (Storage<Map<String, String>> routes = new Storage<>(Map.of("/", "blue"))) {
            try (SnapshotGuard<Map<String, String>> guard = routes.load()) {
                routes.update(Map.of("/", "green"));
                assertEquals("blue", guard.get().get("/")); // An open guard keeps its snapshot.
            }
            try (SnapshotGuard<Map<String, String>> guard = routes.load()) {
                assertEquals("green", guard.get().get("/"));
            }
        }
        // end snippet
    }

    @Test
    void readsTwoStorages() {
        try (Storage<String> host = new Storage<>("example");
                Storage<Integer> port = new Storage<>(80)) {
            try (var pack = GuardPack.of(host, port)) {
                assertEquals(
                        "example:80", pack.first().get() + ":" + pack.second().get());
            }
        }
    }

    @Test
    void disposesInTheBackground() {
        Resource loaded = new Resource();
        Resource reloaded = new Resource();
        try (ReclaimerThread reclaimer = new ReclaimerThread();
                Storage<Resource> dictionary = new Storage<>(loaded, Resource::close, reclaimer)) {
            dictionary.update(reloaded);
        }
        loaded.assertDisposedOnce();
        reloaded.assertDisposedOnce();
    }
}
