package dev.quiesce.snapshot;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.VirtualThreads;
import dev.quiesce.contract.Worker;
import dev.quiesce.engine.dispose.Disposals;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Stops an update just after it has published, while a virtual thread's free cache still holds the old value. */
class SweepsTest {
    private final Resource first = new Resource();
    private final DomainOptions options = DomainOptions.defaults();
    private final Values<Resource> values = new Values<>(
            Resource::close, new Disposals("test", "a test", options, (slow, blocked, nanos) -> {}), null, () -> {});
    private final Caches<Resource> caches = new Caches<>(this::loadCurrent);
    private final Sweeps<Resource> sweeps = new Sweeps<>("test", "a test", options, caches, values);

    private Snapshot<Resource> current = values.newSnapshot(first);
    private boolean heapIsFull;

    private Snapshot<Resource> loadCurrent() {
        if (heapIsFull) {
            throw new OutOfMemoryError("injected");
        }
        return current;
    }

    @BeforeEach
    void readOnAVirtualThreadAndThenPublish() {
        try (Worker reader = new Worker("virtual", VirtualThreads.factory())) {
            reader.run(() -> {
                Cache<Resource> cache = caches.findOrAdd(Thread.currentThread());
                cache.enter();
                assertTrue(current.tryRetain());
                cache.replace(current);
                cache.finishExit();
            });
        }
        Snapshot<Resource> replaced = current;
        current = values.newSnapshot(new Resource());
        replaced.release();
    }

    @Test
    void sweepLeavesTheValueToTheUpdate() {
        sweeps.sweep();
        first.use();

        assertFalse(sweeps.afterUpdate());
        first.assertDisposedOnce();
    }

    @Test
    void sweepTakesTheValueThatTheUpdateCouldNot() {
        heapIsFull = true;
        assertTrue(sweeps.afterUpdate());
        heapIsFull = false;
        first.use();

        assertFalse(sweeps.sweep());
        first.assertDisposedOnce();
    }
}
