package dev.quiesce.cache;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotSame;

import dev.quiesce.Retained;
import dev.quiesce.contract.Resource;
import dev.quiesce.testing.Race;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each operation of the cache, with each other one cutting in at each of its steps. */
class SteppedRacesTest {
    enum Operation {
        HIT(cache -> read(cache, "cached")),
        MISS(cache -> read(cache, "missing")),
        INVALIDATE(cache -> cache.invalidate("cached")),
        RETAIN_AND_INVALIDATE(cache -> {
            try (Retained<Resource> held = cache.retain("cached")) {
                cache.invalidateAll();
                held.get().use();
            }
        }),
        CLOSE(ResourceCache::closeAsync);

        @SuppressWarnings("ImmutableEnumChecker") // The lambdas capture nothing.
        private final Consumer<ResourceCache<String, Resource>> action;

        Operation(Consumer<ResourceCache<String, Resource>> action) {
            this.action = action;
        }

        void run(ResourceCache<String, Resource> cache, Operation other) {
            try {
                action.accept(cache);
            } catch (IllegalStateException refused) {
                if (other != CLOSE || !refused.getMessage().contains("ResourceCache is closed")) {
                    throw refused;
                }
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void noValueIsUsedAfterItsDisposalOrLost(Operation operation) {
        for (Operation rival : Operation.values()) {
            Race.atEachStep(race -> {
                Source source = new Source();
                try (ResourceCache<String, Resource> cache =
                        source.builder(race.domain()).maximumSize(1).build()) {
                    read(cache, "cached");
                    race.run(() -> operation.run(cache, rival), () -> rival.run(cache, operation));
                }
                source.assertAllDisposedOnce();
            });
        }
    }

    @Test
    void readAfterAnInvalidationGetsANewValueWhateverAnotherReadIsDoing() {
        Race.atEachStep(race -> {
            Source source = new Source();
            try (ResourceCache<String, Resource> cache =
                    source.builder(race.domain()).build()) {
                Resource old = read(cache, "a");
                race.run(() -> read(cache, "a"), () -> {
                    cache.invalidate("a");
                    assertNotSame(old, read(cache, "a"));
                });
                assertEquals(2, source.loaded.size());
            }
        });
    }

    private static Resource read(ResourceCache<String, Resource> cache, String key) {
        return cache.read(key, value -> {
            value.use();
            return value;
        });
    }
}
