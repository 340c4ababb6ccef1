package dev.quiesce.cache;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.github.benmanes.caffeine.cache.Expiry;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A value that is in use stays readable, and holds up no other. */
class ValuesInUseTest extends WithCache {
    private static final Duration MINUTE = Duration.ofMinutes(1);

    private final AtomicLong now = new AtomicLong();

    @Test
    void retainedValueIsServedAfterOthersHavePushedItOut() {
        useCache(builder -> builder.maximumSize(64).maximumOpen(128));
        try (Retained<Resource> held = cache.retain("held")) {
            for (int key = 0; key < 200; key++) {
                for (int popular = 0; popular < 4; popular++) {
                    read("key " + key);
                }
            }
            assertTrue(cache.oldestPendingAge().isPresent(), "It should have been evicted");
            assertSame(held.get(), cache.readIfPresent("held", value -> value));
            assertSame(held.get(), read("held"));
        }
    }

    @Test
    void valueThatIsTakenBackOutlivesItsFirstUser() {
        useCache(builder -> builder.expireAfterAccess(MINUTE).ticker(now::get));
        Resource value;
        try (Retained<Resource> held = cache.retain("a")) {
            value = held.get();
            now.addAndGet(2 * MINUTE.toNanos());
            assertEquals(Set.of("a"), cache.keys());
            assertEquals(0, cache.estimatedSize());
            assertSame(value, joined(startRead("a")));
        }
        reclaim();
        assertSame(value, read("a"));
    }

    @Test
    void evictedValueThatNobodyAsksForClosesWithItsLastUser() {
        Retained<Resource> held = cache.retain("a");
        Resource value = held.get();
        cache.setMaximum(0);
        reclaim();
        value.use();
        held.close();
        value.awaitDisposal();
    }

    @Test
    void evictedValueCanStillBeInvalidatedOrGrowStale() {
        useCache(builder -> builder.maximumSize(0).expireAfterWrite(MINUTE).ticker(now::get));
        try (Retained<Resource> first = cache.retain("a");
                Retained<Resource> second = cache.retain("b")) {
            cache.invalidate("a");
            assertEquals(Set.of("b"), cache.keys());
            assertNull(cache.readIfPresent("a", value -> value));
            now.addAndGet(MINUTE.toNanos());
            assertNull(cache.readIfPresent("b", value -> value));
            first.get().use();
            second.get().use();
        }
    }

    @Test
    void expiryPolicyDecidesWhetherAnExpiredValueInUseIsStale() {
        assertTrue(isServedWhileInUse(Expiry.accessing((key, value) -> MINUTE)));
        assertFalse(isServedWhileInUse(Expiry.creating((key, value) -> MINUTE)));
    }

    private boolean isServedWhileInUse(Expiry<String, Resource> policy) {
        cache.close();
        useCache(builder -> builder.expireAfter(policy).ticker(now::get).allowOverlap());
        try (Retained<Resource> held = cache.retain("a")) {
            now.addAndGet(2 * MINUTE.toNanos());
            return read("a") == held.get();
        }
    }

    @Test
    void callerThatGivesUpAtTheCapHasEvictedNothingInUse() {
        useCache(builder -> builder.maximumOpen(8).maximumWait(BRIEFLY));
        List<Retained<Resource>> held = IntStream.range(0, 8)
                .mapToObj(key -> cache.retain("key " + key))
                .toList();
        assertMentions(
                assertThrows(CacheTimeoutException.class, () -> read("ninth")).getMessage(), "ninth", "maximumOpen");
        for (int key = 0; key < 8; key++) {
            assertSame(held.get(key).get(), read("key " + key));
        }
        held.forEach(Retained::close);
        reclaim();
        for (int key = 0; key < 8; key++) {
            read("key " + key);
        }
        assertEquals(8, source.loaded.size());
    }

    @Test
    void missAtTheCapTakesThePlaceOfTheFirstValueToFallIdleAndNoOther() {
        useCache(builder -> builder.maximumOpen(2));
        Retained<Resource> first = cache.retain("first");
        Retained<Resource> second = cache.retain("second");
        Worker.Step<Resource> third = readElsewhere("third").assertBlocked();
        second.close();
        third.join();
        first.close();
        assertEquals(Set.of("first", "third"), cache.keys());
    }

    @Test
    void threadsThatRetainOneKeyAndReadAnotherAreAllServed() {
        useCache(builder -> builder.maximumSize(64));
        Crowd.run(8, thread -> {
            Random random = new Random(thread);
            for (int round = 0; round < 300; round++) {
                try (Retained<Resource> held = cache.retain("key " + random.nextInt(200))) {
                    read("key " + random.nextInt(200));
                    held.get().use();
                }
            }
        });
    }

    @Test
    void readsInsideAReloadablesReadCloseAndReloadAsUsual() {
        useCache(builder -> builder.maximumSize(64).maximumOpen(128));
        try (Reloadable<Resource> config = Reloadable.of(domain, new Resource())) {
            // One guard spans all of a thread's reads, so they would wait for ever if closing needed a grace period.
            Crowd.run(
                    8,
                    thread -> asReader(() -> config.read(settings -> {
                                Random random = new Random(thread);
                                for (int round = 0; round < 200; round++) {
                                    read("key " + random.nextInt(640));
                                }
                                return null;
                            }))
                            .call());
        }
    }

    @Test
    void slowReadDoesNotHoldUpTheReopeningOfAnotherKey() {
        read("slow");
        Resource old = read("other");
        cache.read("slow", slow -> {
            cache.invalidate("other");
            assertNotSame(old, readElsewhere("other").join());
            old.assertDisposedOnce();
            return null;
        });
    }
}
