package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.assertRefused;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.github.benmanes.caffeine.cache.Expiry;
import dev.quiesce.DomainOptions;
import dev.quiesce.Retained;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

/** How values leave, and what the next load of their key, or of any key at the cap, then waits for. */
class CacheEvictionTest extends WithCache {
    private static final Duration MINUTE = Duration.ofMinutes(1);

    @Test
    void invalidatedValueOutlivesItsReader() {
        for (int missThenHit = 0; missThenHit < 2; missThenHit++) {
            awaitDone(cache.read("a", value -> {
                CompletableFuture<Void> disposed = cache.invalidate("a");
                domain.reclaim();
                value.use();
                assertFalse(disposed.isDone());
                return disposed;
            }));
            assertEquals(0, source.openCount());
            read("a");
        }
        assertTrue(cache.invalidate("absent").isDone());
    }

    /** The miss keeps the old value readable, and after so many hits the lookup no longer asks Caffeine. */
    @Test
    void invalidationWinsOverAHotValueThatIsStillOpen() {
        useCache(ResourceCache.Builder::allowOverlap);
        cache.read("a", old -> {
            for (int hit = 0; hit < 100; hit++) {
                assertSame(old, read("a"));
            }
            cache.invalidate("a");
            assertNotSame(old, read("a"));
            return null;
        });
    }

    @Test
    void invalidatingAGivenValueSparesItsSuccessor() {
        Resource broken = read("a");
        awaitDone(cache.invalidate("a", broken));
        Resource successor = read("a");
        assertTrue(cache.invalidate("a", broken).isDone());
        assertSame(successor, read("a"));
    }

    @Test
    void invalidationWinsOverALoadInProgress() {
        goOffline();
        for (boolean overlap : new boolean[] {false, true}) {
            useCache(builder -> overlap ? builder.allowOverlap() : builder);
            Source.Gate gate = source.gateNextLoad("a");
            Worker.Step<Resource> early = readElsewhere("a");
            gate.awaitArrival();
            CompletableFuture<Void> disposed = overlap ? cache.invalidateAll() : cache.invalidate("a");
            Worker.Step<Resource> late = readElsewhere("a").assertBlocked();
            assertFalse(disposed.isDone());
            gate.open();
            assertNotSame(early.join(), late.join());
            cache.close();
            assertTrue(disposed.isDone());
        }
    }

    @Test
    void reloadWaitsUntilTheOldDisposerHasFinished() {
        Blocker old = new Blocker();
        source.onNextLoad("a", key -> old);
        read("a");
        goOffline();
        worker().start(() -> cache.invalidate("a"));
        old.awaitBegun();
        Worker.Step<Resource> reload = readElsewhere("a").assertBlocked();
        assertEquals(1, source.loaded.size());
        old.release();
        assertNotSame(old, reload.join());
    }

    @Test
    void reloadGivesUpOnAHolder() {
        useCache(builder -> builder.maximumWait(BRIEFLY));
        try (Retained<Resource> held = cache.retain("a")) {
            cache.invalidate("a");
            assertRefused(() -> read("a"), "maximumWait", "old value");
            Thread.currentThread().interrupt();
            assertInstanceOf(InterruptedException.class, causeOf(() -> read("a")));
            assertTrue(Thread.interrupted());
            held.get().use();
        }
    }

    @Test
    void overlapLetsAKeyHaveSeveralOpenValues() {
        useCache(ResourceCache.Builder::allowOverlap);
        Retained<Resource> first = cache.retain("a");
        cache.invalidate("a");
        Retained<Resource> second = cache.retain("a");
        CompletableFuture<Void> secondDisposed = cache.invalidate("a", second.get());
        read("a");
        assertEquals(3, source.openCount());
        CompletableFuture<Void> allDisposed = cache.invalidate("a");
        second.close();
        awaitDone(secondDisposed);
        assertFalse(allDisposed.isDone());
        first.close();
        awaitDone(allDisposed);
    }

    @Test
    void reloadInsideAReadOfTheOldValueThrows() {
        read("a");
        cache.read("a", value -> {
            cache.invalidate("a");
            assertRefused(() -> read("a"), "wait for itself", "retain");
            value.use();
            return null;
        });
        read("a");
    }

    @Test
    void disposerThatReadsItsOwnKeyIsToldSo() {
        source.onNextLoad("a", key -> new Resource() {
            @Override
            public void close() {
                assertRefused(() -> cache.retain(key).close(), "wait for itself", "disposer");
                super.close();
            }
        });
        read("a");
        awaitDone(cache.invalidate("a"));
    }

    @Test
    void callerGetsAValueThatIsEvictedAtOnce() {
        useCache(builder -> builder.maximumSize(0));
        assertNotSame(read("a"), read("a"));
        try (Retained<Resource> held = cache.retain("a")) {
            reclaim();
            held.get().use();
        }
        assertEquals(0, cache.estimatedSize());
    }

    @Test
    void capHoldsWithNoBackgroundThread() {
        useDomain(DomainOptions.defaults().withBackgroundReclaim(false));
        useCache(builder -> builder.maximumSize(3).maximumOpen(4));
        for (int key = 0; key < 40; key++) {
            read("key " + key);
            assertAtMost(4, source.openCount(), "open values");
        }
    }

    @Test
    void capCountsLoadsAndEvictedValues() {
        useCache(builder -> builder.maximumOpen(2));
        goOffline();
        Retained<Resource> evicted = cache.retain("evicted");
        cache.invalidate("evicted");
        Source.Gate gate = source.gateNextLoad("loading");
        Worker.Step<Resource> loading = readElsewhere("loading");
        gate.awaitArrival();
        Worker.Step<Resource> third = readElsewhere("third").assertBlocked();
        assertEquals(1, source.loaded.size());
        evicted.close();
        third.join();
        gate.open();
        loading.join();
    }

    @Test
    void capEvictsAnIdleValueBeforeAHeldOne() {
        useCache(builder -> builder.maximumOpen(2));
        try (Retained<Resource> held = cache.retain("held")) {
            for (int key = 0; key < 5; key++) {
                read("key " + key);
            }
            assertSame(held.get(), read("held"));
        }
    }

    @Test
    void waitAtTheCapEnds() {
        useCache(builder -> builder.maximumOpen(1).maximumWait(BRIEFLY));
        try (Retained<Resource> held = cache.retain("a")) {
            assertRefused(() -> read("b"), "maximumWait", "maximumOpen");
            assertSame(held.get(), read("a"));
        }
    }

    @Test
    void waitAtTheCapForTheCallerItselfThrows() {
        useCache(builder -> builder.maximumOpen(1));
        source.onNextLoad("a", key -> read("b"));
        assertMentions(causeOf(() -> read("a")).getMessage(), "wait for itself", "maximumOpen");
        cache.read("a", value -> {
            assertRefused(() -> read("b"), "wait for itself", "retain");
            return null;
        });
    }

    @Test
    void missWithNoTimeToWaitStillMakesRoom() {
        useDomain(DomainOptions.defaults().withBackgroundReclaim(false));
        useCache(builder -> builder.maximumOpen(1).maximumWait(Duration.ZERO));
        Resource old = read("a");
        read("b");
        old.assertDisposedOnce();
    }

    @Test
    void weightsBoundTheCacheAndABadOneLosesNothing() {
        useCache(builder -> builder.maximumWeight(10).weigher((key, value) -> Integer.parseInt(key)));
        read("6");
        read("7");
        assertEquals(1, cache.estimatedSize());
        assertInstanceOf(NumberFormatException.class, causeOf(() -> read("heavy")));
        assertMentions(causeOf(() -> read("-1")).getMessage(), "weight");
    }

    @Test
    void expiredValueIsDisposedBeforeItsKeyIsLoadedAgain() {
        assertExpiresAfterAMinute(builder -> builder.expireAfterWrite(MINUTE));
        assertExpiresAfterAMinute(builder -> builder.expireAfterAccess(MINUTE));
        assertExpiresAfterAMinute(builder -> builder.expireAfter(Expiry.creating((key, value) -> MINUTE)));
    }

    private void assertExpiresAfterAMinute(UnaryOperator<ResourceCache.Builder<String, Resource>> expiry) {
        AtomicLong now = new AtomicLong();
        useCache(builder -> expiry.apply(builder).ticker(now::get));
        Resource old = read("a");
        now.addAndGet(MINUTE.toNanos() / 2);
        assertSame(old, read("a"));
        now.addAndGet(2 * MINUTE.toNanos());
        assertNotSame(old, read("a"));
        old.assertDisposedOnce();
        cache.close();
    }

    @Test
    void badSettingsAreNamed() {
        ResourceCache.Builder<String, Resource> builder = source.builder(domain);
        assertMentions(
                assertThrows(IllegalArgumentException.class, () -> builder.maximumOpen(0))
                        .getMessage(),
                "maximumOpen");
        assertThrows(IllegalArgumentException.class, () -> builder.maximumSize(-1));
        assertThrows(IllegalArgumentException.class, () -> builder.maximumWait(MINUTE.negated()));
        assertRefused(builder.maximumWeight(1)::build, "weigher");
    }
}
