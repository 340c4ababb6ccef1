package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.assertRefused;
import static dev.quiesce.contract.Eventually.PATIENCE;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Retained;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Shutdown, and holders and disposers that misbehave. */
class CacheCloseTest extends WithCache {
    @Test
    void closeDisposesOfEverythingAndRefusesReads() {
        useCache(builder -> builder.maximumSize(20));
        for (int key = 0; key < 200; key++) {
            read("key " + key);
        }
        cache.close();
        source.assertAllDisposedOnce();
        assertRefused(() -> read("key 199"), "ResourceCache is closed");
        assertRefused(() -> cache.readIfPresent("key 199", value -> value), "ResourceCache is closed");
        assertRefused(() -> cache.retain("a").close(), "ResourceCache is closed");
        assertRefused(() -> cache.readAsync("a", CompletableFuture::completedFuture), "ResourceCache is closed");
        assertTrue(cache.invalidateAll().isDone());
        assertFalse(domain.isClosed());
    }

    @Test
    void closeWaitsForALoadThroughAnInterrupt() {
        goOffline();
        Source.Gate gate = source.gateNextLoad("a");
        Worker.Step<Resource> loading = readElsewhere("a");
        gate.awaitArrival();
        Worker.Step<Boolean> closing = worker().submit(() -> {
                    Thread.currentThread().interrupt();
                    cache.close();
                    return Thread.interrupted();
                })
                .assertBlocked();
        gate.open();
        assertTrue(closing.join());
        loading.join().assertDisposedOnce();
    }

    @Test
    void closeSendsWaitersAwayAndLeavesAHeldValueOpen() throws InterruptedException {
        useCache(builder -> builder.maximumOpen(1));
        try (Retained<Resource> held = cache.retain("a")) {
            cache.invalidate("a");
            Worker.Step<Resource> reload = readElsewhere("a").assertBlocked();
            Worker.Step<Resource> inLine = readElsewhere("b").assertBlocked();
            assertFalse(cache.close(BRIEFLY));
            assertRefused(reload::join, "closed");
            assertRefused(inLine::join, "closed");
            held.get().use();
        }
        goOffline();
        source.loaded.get(0).awaitDisposal();
    }

    @Test
    void interruptedTimedCloseStillCloses() {
        Resource value = read("a");
        goOffline();
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, () -> cache.close(PATIENCE));
        value.awaitDisposal();
    }

    @Test
    void closeInsideAReadOrALoaderThrowsAndChangesNothing() {
        assertRefused(() -> cache.read("a", value -> cache.close(PATIENCE)), "wait for itself", "closeAsync");
        source.onNextLoad("b", key -> {
            cache.close();
            return null;
        });
        assertMentions(causeOf(() -> read("b")).getMessage(), "wait for itself");
        awaitDone(cache.read("a", value -> cache.closeAsync()));
        assertEquals(1, source.loaded.size());
    }

    @Test
    void closingTheDomainFirstLosesNothing() {
        read("a");
        domain.close();
        assertRefused(() -> read("a"), "closed");
        assertRefused(() -> cache.retain("a").close(), "domain is closed");
        assertRefused(() -> read("b"), "domain is closed");
    }

    @Test
    void droppedRetainedIsNamedAndCostsNoOtherValue() {
        awaitCollection(new WeakReference<>(cache.retain("a")));
        Resource other = read("b");
        CompletableFuture<Void> disposed = cache.invalidate("a");
        awaitLeak("a", disposed);
        assertRefused(() -> read("a"), "Retained", "dropped");
        assertTrue(disposed.isCompletedExceptionally());
        assertRefused(cache::close, "Retained", "dropped");
        source.loaded.get(0).use();
        other.assertDisposedOnce();
        cache = null;
    }

    @Test
    void failingDisposerFreesItsKeyAndItsPlace() {
        IOException failure = new IOException();
        cache = ResourceCache.<String, Resource>builder(domain, source, value -> {
                    value.close();
                    if (source.loaded.size() == 1) {
                        throw failure;
                    }
                })
                .maximumOpen(1)
                .build();
        read("a");
        awaitDone(cache.invalidate("a"));
        read("a");
        eventually("the handler is told", () -> failures.remove(failure));
    }

    @Test
    void timedCallsDoNotWaitBehindADisposer() throws InterruptedException {
        useDomain(DomainOptions.defaults().withReclaimThreshold(0));
        useCache(builder -> builder.maximumOpen(1).maximumWait(BRIEFLY));
        Blocker hung = new Blocker();
        source.onNextLoad("a", key -> hung);
        read("a");
        assertRefused(() -> read("b"), "maximumWait");
        assertFalse(cache.close(BRIEFLY));
        goOffline();
        hung.awaitBegun();
        hung.release();
    }

    @Test
    void hungDisposerHoldsUpNoOtherValue() {
        useDomain(DomainOptions.defaults().withReclaimThreshold(0));
        useCache(builder -> builder);
        goOffline();
        Blocker hung = new Blocker();
        source.onNextLoad("key 10", key -> hung);
        for (int key = 0; key <= 20; key++) {
            cache.retain("key " + key).close();
        }
        worker().start(cache::invalidateAll);
        eventually("all but one are disposed", () -> source.openCount() == 1);
        cache.retain("key 0").close();
        hung.release();
    }
}
