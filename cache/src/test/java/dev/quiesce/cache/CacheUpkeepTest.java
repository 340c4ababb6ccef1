package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.github.benmanes.caffeine.cache.Expiry;
import dev.quiesce.DomainOptions;
import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Inspecting, resizing and pruning a cache, and hearing of what leaves it. */
class CacheUpkeepTest extends WithCache {
    private static final Duration MINUTE = Duration.ofMinutes(1);

    @Test
    void invalidateIfCoversCachedValuesAndRunningLoads() {
        read("drop cached");
        Resource kept = read("keep");
        Source.Gate gate = source.gateNextLoad("drop loading");
        Worker.Step<Resource> loading = readElsewhere("drop loading");
        gate.awaitArrival();
        assertThrows(
                ArithmeticException.class,
                () -> cache.invalidateIf(key -> {
                    if (key.equals("keep")) {
                        throw new ArithmeticException();
                    }
                    return true;
                }));
        Set<String> before = cache.keys();
        CompletableFuture<Void> disposed = cache.invalidateIf(key -> key.startsWith("drop"));
        gate.open();
        loading.join();
        awaitDone(disposed);
        assertEquals(Set.of("drop cached", "keep"), before);
        assertEquals(Set.of("keep"), cache.keys());
        assertEquals(1, source.openCount());
        assertSame(kept, read("keep"));
    }

    @Test
    void maximumCanShrinkAndGrowEvenIfThereWasNone() {
        IntStream.range(0, 20).forEach(key -> read("key " + key));
        cache.setMaximum(5);
        assertEquals(5, cache.keys().size());
        eventually("the rest are closed", () -> source.openCount() == 5);
        cache.setMaximum(30);
        IntStream.range(0, 20).forEach(key -> read("key " + key));
        assertEquals(20, cache.keys().size());
        assertThrows(IllegalArgumentException.class, () -> cache.setMaximum(-1));
    }

    @Test
    void listenerIsToldOfEachClosedValueOnceAndWhy() {
        AtomicLong now = new AtomicLong();
        List<String> told = new CopyOnWriteArrayList<>();
        useCache(builder -> builder.allowOverlap()
                .maximumWeight(10)
                .weigher((key, value) -> key.equals("bad") ? -1 : key.equals("big") ? 11 : 1)
                .expireAfterWrite(MINUTE)
                .ticker(now::get)
                .recordStats()
                .removalListener((key, reason) -> {
                    told.add(key + " " + reason);
                    throw new ArithmeticException("A listener's failure harms nothing");
                }));
        read("old");
        now.addAndGet(MINUTE.toNanos());
        read("big");
        causeOf(() -> read("bad"));
        read("dropped");
        awaitDone(cache.invalidate("dropped"));
        assertTrue(told.contains("dropped INVALIDATED"));
        read("last");
        joined(cache.refresh("last"));
        cache.close();
        assertEquals(
                List.of(
                        "bad REJECTED",
                        "big SIZE",
                        "dropped INVALIDATED",
                        "last REPLACED",
                        "last SHUTDOWN",
                        "old EXPIRED"),
                told.stream().sorted().toList());
        assertEquals(2, cache.stats().evictionCount());
    }

    @Test
    void ageShowsAValueThatIsEvictedOrStaleAndStillHeld() {
        for (Runnable removal : List.<Runnable>of(cache::invalidateAll, () -> cache.setMaximum(0))) {
            try (Retained<Resource> held = cache.retain("a")) {
                assertEquals(Optional.empty(), cache.oldestPendingAge());
                removal.run();
                eventually(
                        "the age grows",
                        () -> cache.oldestPendingAge().orElseThrow().compareTo(BRIEFLY) > 0);
                held.get().use();
            }
            eventually("the age is gone", () -> cache.oldestPendingAge().isEmpty());
        }
    }

    @Test
    void closeObeysTheDomainsTimeOutAndClosesNothingEarly() {
        useDomain(DomainOptions.defaults().withCloseTimeout(BRIEFLY));
        useCache(builder -> builder);
        Retained<Resource> held = cache.retain("a");
        Resource value = held.get();
        cache.close();
        value.use();
        held.close();
        value.awaitDisposal();
    }

    @Test
    void heavyNewcomerThatIsReadAgainDisplacesWhatWasOncePopular() {
        useCache(builder -> builder.maximumWeight(1000).weigher((key, value) -> 50));
        for (int read = 0; read < 20 * 30; read++) {
            read("popular " + read % 20);
        }
        int before = source.loaded.size();
        for (int key = 0; key < 20; key++) {
            read("scanned " + key);
        }
        assertEquals(
                20,
                cache.keys().stream().filter(key -> key.startsWith("popular")).count());
        for (int read = 0; read < 30; read++) {
            read("new");
        }
        assertAtMost(2, source.loaded.size() - before - 20, "loads of the newcomer");
        assertEquals(20, cache.estimatedSize());
    }

    @Test
    void twoKindsOfExpiryPolicyAreRefused() {
        assertRefused(
                source.builder(domain).expireAfterAccess(MINUTE).expireAfter(Expiry.creating((key, value) -> MINUTE))
                        ::build,
                "expireAfter",
                "policy");
    }
}
