package dev.quiesce.cache;

import static dev.quiesce.contract.Eventually.await;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Resource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;

/** A loader that keeps every value that it made, and whose loads a test can hold up. */
final class Source implements Loader<String, Resource> {
    final List<Resource> loaded = new CopyOnWriteArrayList<>();
    private final Map<String, Loader<String, Resource>> nextLoads = new ConcurrentHashMap<>();

    ResourceCache.Builder<String, Resource> builder(ReclamationDomain domain) {
        return ResourceCache.builder(domain, this, Resource::close);
    }

    /** Has the key's next load, and only that one, do this. */
    void onNextLoad(String key, Loader<String, Resource> load) {
        nextLoads.put(key, load);
    }

    /** Has the key's next load stop at a gate, and then do this. */
    Gate gateNextLoad(String key, Loader<String, Resource> load) {
        Gate gate = new Gate();
        onNextLoad(key, same -> {
            gate.reached.countDown();
            await(gate.opened);
            return load.load(key);
        });
        return gate;
    }

    Gate gateNextLoad(String key) {
        return gateNextLoad(key, same -> new Resource());
    }

    @Override
    public Resource load(String key) throws Exception {
        Loader<String, Resource> special = nextLoads.remove(key);
        Resource value = special == null ? new Resource() : special.load(key);
        if (value != null) {
            loaded.add(value);
        }
        return value;
    }

    long openCount() {
        return loaded.stream().filter(value -> !value.isDisposed()).count();
    }

    void assertAllDisposedOnce() {
        loaded.forEach(Resource::assertDisposedOnce);
        assertTrue(nextLoads.isEmpty(), () -> "Never loaded: " + nextLoads.keySet());
    }

    static final class Gate {
        private final CountDownLatch reached = new CountDownLatch(1);
        private final CountDownLatch opened = new CountDownLatch(1);

        void awaitArrival() {
            await(reached);
        }

        void open() {
            opened.countDown();
        }
    }
}
