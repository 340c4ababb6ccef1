package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.github.benmanes.caffeine.cache.Expiry;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.contract.Blocker;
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

    /** To find out about them one by one would take a miss about a second for each. */
    @Test
    void missAtTheCapDoesNotCountOnDisposersThatHang() {
        int hung = 40;
        useCache(builder -> builder.maximumOpen(hung + 2).maximumWait(Duration.ofSeconds(15)));
        List<Blocker> blockers = Stream.generate(Blocker::new).limit(hung).toList();
        for (int key = 0; key < hung; key++) {
            Blocker blocker = blockers.get(key);
            String name = "hangs " + key;
            source.onNextLoad(name, same -> blocker);
            cache.retain(name).close();
        }
        goOffline();
        for (int key = 0; key < hung; key++) {
            String name = "hangs " + key;
            worker().start(() -> {
                cache.invalidate(name);
                domain.reclaim();
            });
            blockers.get(key).awaitBegun();
        }
        try {
            for (int key = 0; key < 6; key++) {
                cache.retain("key " + key).close();
            }
        } finally {
            blockers.forEach(Blocker::release);
        }
    }

    @Test
    void invalidationReportsARetainedThatWasDropped() {
        awaitCollection(new WeakReference<>(cache.retain("key")));
        CompletableFuture<Void> disposed = cache.invalidate("key");
        awaitLeak("key", disposed);
        cache = null;
        assertTrue(disposed.isCompletedExceptionally());
    }
}
