package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.github.benmanes.caffeine.cache.Expiry;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Where the cache meets a user's other code: policies, other containers, and futures. */
class CacheCornersTest extends WithCache {
    @Test
    void expiryPolicyThatThrowsCostsNoPlace() {
        useCache(builder -> builder.maximumOpen(1).expireAfter(Expiry.<String, Resource>creating((key, value) -> {
            if (key.equals("bad")) {
                throw new ArithmeticException();
            }
            return Duration.ofDays(1);
        })));
        assertInstanceOf(ArithmeticException.class, causeOf(() -> read("bad")));
        read("good");
    }

    @Test
    void expiryPolicyIsNeverShownADisposedValue() {
        AtomicBoolean armed = new AtomicBoolean();
        AtomicBoolean shownDisposed = new AtomicBoolean();
        Worker rival = worker();
        useCache(builder -> builder.allowOverlap().expireAfter(Expiry.<String, Resource>accessing((key, value) -> {
            if (armed.getAndSet(false)) {
                rival.run(() -> {
                    cache.invalidate(key);
                    domain.barrier(BRIEFLY);
                });
                shownDisposed.set(value.isDisposed());
            }
            return Duration.ofDays(1);
        })));
        read("key");
        armed.set(true);
        read("key");
        assertFalse(armed.get(), "The policy should be asked");
        assertFalse(shownDisposed.get());
    }

    @Test
    void loaderMayRetainAReloadableOfTheDomain() {
        try (Reloadable<Resource> settings = Reloadable.of(domain, new Resource())) {
            source.onNextLoad("key", key -> {
                try (Retained<Resource> current = settings.retain()) {
                    current.get().use();
                    return new Resource();
                }
            });
            read("key");
        }
    }

    @Test
    void asynchronousMissesShareAValueThatIsEvictedAtOnce() {
        useCache(builder -> builder.maximumSize(0));
        goOffline();
        Source.Gate gate = source.gateNextLoad("key");
        List<CompletableFuture<Resource>> reads = Stream.generate(
                        () -> cache.readAsync("key", CompletableFuture::completedFuture))
                .limit(8)
                .toList();
        gate.awaitArrival();
        gate.open();
        reads.forEach(CompletableFuture::join);
        assertEquals(1, source.loaded.size());
    }

    @Test
    void asynchronousMissAfterAnInvalidationDoesNotShareTheLoadBeforeIt() {
        goOffline();
        Source.Gate gate = source.gateNextLoad("key");
        CompletableFuture<Resource> leader = cache.readAsync("key", CompletableFuture::completedFuture);
        gate.awaitArrival();
        CompletableFuture<Resource> before = cache.readAsync("key", CompletableFuture::completedFuture);
        cache.invalidate("key");
        CompletableFuture<Resource> after = cache.readAsync("key", CompletableFuture::completedFuture);
        gate.open();
        assertSame(leader.join(), before.join());
        assertNotSame(leader.join(), after.join());
    }

    @Test
    void actionThatDependsOnASharedMissMayReloadItsKey() {
        goOffline();
        Source.Gate gate = source.gateNextLoad("key");
        CompletableFuture<Resource> leader = cache.readAsync("key", CompletableFuture::completedFuture);
        CompletableFuture<Void> reloaded = cache.readAsync("key", CompletableFuture::completedFuture)
                .thenRun(() -> {
                    cache.invalidate("key");
                    cache.retain("key").close();
                });
        gate.open();
        CompletableFuture.allOf(leader, reloaded).join();
        assertEquals(2, source.loaded.size());
    }

    @Test
    void invalidationReportsARetainedThatWasDropped() {
        awaitCollection(new WeakReference<>(cache.retain("key")));
        CompletableFuture<Void> disposed = cache.invalidate("key");
        cache = null;
        awaitDone(disposed);
        assertTrue(disposed.isCompletedExceptionally());
    }
}
