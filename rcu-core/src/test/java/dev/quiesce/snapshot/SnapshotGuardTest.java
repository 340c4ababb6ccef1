package dev.quiesce.snapshot;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import dev.quiesce.engine.fence.Fences;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

@SuppressWarnings("MustBeClosedChecker") // These tests leak, share and reorder guards on purpose.
class SnapshotGuardTest {
    private final Resource first = new Resource();
    private final Resource second = new Resource();
    private final Storage<Resource> storage = new Storage<>(first);

    @AfterEach
    void closeStorage() {
        storage.close();
    }

    @Test
    void nestedLoadSeesTheOuterSnapshotEvenAfterAnUpdate() {
        try (SnapshotGuard<Resource> outer = storage.load()) {
            storage.update(second);
            try (SnapshotGuard<Resource> inner = storage.load()) {
                assertSame(first, inner.get());
                assertEquals(2, outer.refCount());
                assertEquals(2, inner.refCount());
            }
            assertEquals(1, outer.refCount());
            first.use();
        }
        assertSame(second, StorageTest.read(storage));
        first.awaitDisposal();
    }

    @Test
    void guardsCloseInAnyOrderAndASecondCloseEndsNoOther() {
        SnapshotGuard<Resource> outer = storage.loadWithTlsRelease();
        SnapshotGuard<Resource> inner = storage.load();
        storage.update(second);
        outer.close();
        outer.close();
        assertEquals(1, inner.refCount());
        inner.get().use();
        inner.close();
        first.assertDisposedOnce();

        try (SnapshotGuard<Resource> later = storage.load()) {
            inner.close();
            assertEquals(1, later.refCount());
        }
    }

    @Test
    void hundredThousandGuardsNest() {
        List<SnapshotGuard<Resource>> guards =
                Stream.generate(storage::loadWithTlsRelease).limit(100_000).toList();
        storage.update(second);
        assertEquals(100_000, guards.get(0).refCount());
        for (SnapshotGuard<Resource> guard : guards) {
            guard.get().use();
            guard.close();
        }
        first.assertDisposedOnce();
    }

    @Test
    void releaseFlagIsSharedActsAtTheOutermostCloseAndIsThenCleared() {
        try (SnapshotGuard<Resource> outer = storage.load()) {
            assertFalse(outer.tls().releaseScheduled());
            storage.loadWithTlsRelease().close();
            assertTrue(outer.tls().releaseScheduled());
            storage.update(second);
            first.use();
        }
        first.assertDisposedOnce();
        try (SnapshotGuard<Resource> next = storage.load()) {
            assertFalse(next.tls().releaseScheduled());
        }
    }

    @Test
    void releaseFlagBelongsToOneThreadAndOneStorage() {
        try (Worker other = new Worker("other");
                Storage<String> strings = new Storage<>("a");
                SnapshotGuard<Resource> guard = storage.load();
                SnapshotGuard<String> unrelated = strings.load()) {
            guard.tls().scheduleRelease();
            assertFalse(unrelated.tls().releaseScheduled());
            other.run(() -> {
                try (SnapshotGuard<Resource> theirs = storage.load()) {
                    assertFalse(theirs.tls().releaseScheduled());
                }
            });
        }
    }

    @Test
    void retainKeepsTheCacheUntilTheNextLoad() {
        assumeFalse(Fences.SWEEPS_HAVE_BARRIER, "A heavy barrier evicts idle caches");
        try (SnapshotGuard<Resource> guard = storage.loadWithTlsRelease()) {
            guard.tls().retain();
            assertFalse(guard.tls().releaseScheduled());
        }
        storage.update(second);
        first.use();
        StorageTest.read(storage).use();
        first.assertDisposedOnce();
    }

    @Test
    void closedGuardRefusesAllButClose() {
        SnapshotGuard<Resource> guard = storage.load();
        SnapshotGuard.Tls tls = guard.tls();
        guard.close();
        assertTrue(assertThrows(IllegalStateException.class, guard::get)
                .getMessage()
                .contains("closed"));
        assertThrows(IllegalStateException.class, guard::isPresent);
        assertThrows(IllegalStateException.class, guard::refCount);
        assertThrows(IllegalStateException.class, guard::tls);
        assertThrows(IllegalStateException.class, tls::scheduleRelease);
    }

    @Test
    void anotherThreadIsRefusedAndTheGuardStaysOpen() {
        try (Worker reader = new Worker("the-reader")) {
            SnapshotGuard<Resource> guard = reader.call(storage::loadWithTlsRelease);
            storage.update(second);
            assertThrows(IllegalStateException.class, guard::get);
            assertTrue(assertThrows(IllegalStateException.class, guard::close)
                    .getMessage()
                    .contains("the-reader"));
            first.use();
            reader.run(guard::close);
            first.assertDisposedOnce();
        }
    }
}
