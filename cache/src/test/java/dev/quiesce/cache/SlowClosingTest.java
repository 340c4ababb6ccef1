package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Disposers that are slow, or hang. The strategy {@code checked} has no background, and so is left out. */
class SlowClosingTest extends WithCache {
    private final Set<Thread> closers = ConcurrentHashMap.newKeySet();
    private final Semaphore mayClose = new Semaphore(0);
    private final AtomicInteger closing = new AtomicInteger();

    private void useGatedDisposer(UnaryOperator<ResourceCache.Builder<String, Resource>> settings) {
        assumeFalse(strategy.equals("checked"));
        cache = settings.apply(ResourceCache.<String, Resource>builder(domain, source, value -> {
                    closers.add(Thread.currentThread());
                    closing.incrementAndGet();
                    mayClose.acquire();
                    value.close();
                }))
                .build();
    }

    @AfterEach
    void letAllClose() {
        mayClose.release(1 << 20);
    }

    @Test
    void crowdAtTheCapHasValuesClosedSideBySideAndClosesNoneItself() {
        useGatedDisposer(builder -> builder.maximumSize(64).maximumOpen(128));
        Crowd crowd = new Crowd(Thread::new, 400, thread -> read("key " + thread));
        eventually("many closes run at once", () -> closing.get() >= 16);
        letAllClose();
        crowd.join();
        assertTrue(crowd.threads.stream().noneMatch(closers::contains));
    }

    @Test
    void invalidatingAndLettingGoRunNoDisposer() {
        useGatedDisposer(builder -> builder);
        for (int key = 0; key < 200; key++) {
            read("key " + key);
        }
        Retained<Resource> held = cache.retain("key 0");
        CompletableFuture<Void> disposed = cache.invalidateAll();
        held.close();
        read("another");
        cache.setMaximum(0);
        letAllClose();
        joined(disposed);
        assertFalse(closers.contains(Thread.currentThread()));
    }

    @Test
    void missesWaitWhenClosingFallsFarBehindEvenWithNoCap() {
        useGatedDisposer(builder -> builder.maximumSize(10).maximumWait(BRIEFLY));
        CacheTimeoutException timeout = assertThrows(CacheTimeoutException.class, () -> {
            for (int key = 0; key < 10 * Closer.LONGEST_BACKLOG; key++) {
                read("key " + key);
            }
        });
        assertMentions(timeout.getMessage(), "backlog");
        assertAtMost(Closer.LONGEST_BACKLOG + 22, source.openCount(), "open values");
    }

    @Test
    void closingWhatShrinkingEvictedHoldsUpNoMiss() {
        useGatedDisposer(builder -> builder.maximumSize(1_000).maximumWait(BRIEFLY));
        for (int key = 0; key < 1_000; key++) {
            read("key " + key);
        }
        cache.setMaximum(10);
        read("new");
    }

    @Test
    void missWithNoTimeToWaitStillLetsTheBackgroundMakeRoom() {
        useCache(builder -> builder.maximumOpen(1).maximumWait(Duration.ZERO));
        read("a");
        read("b");
        cache.invalidate("b");
        read("b");
    }
}
