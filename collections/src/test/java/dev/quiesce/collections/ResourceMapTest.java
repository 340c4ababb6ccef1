package dev.quiesce.collections;

import static dev.quiesce.collections.Fixture.assertRefused;
import static dev.quiesce.contract.Checks.assertAtMost;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** The map's operations, and who owns a value when. {@link ResourceMapProtectionTest} covers the readers. */
class ResourceMapTest {
    private final Resource first = new Resource();
    private final Resource second = new Resource();

    static ResourceMap<Integer, Resource> newMap(Fixture fixture) {
        return new ResourceMap<>(fixture.domain, Resource::close);
    }

    @ParameterizedTest
    @FieldSource("dev.quiesce.collections.Fixture#STRATEGIES")
    void atMost128RemovedCloseablesWaitUnderTheDefaultThreshold(String strategy) {
        try (ReclamationDomain domain = ReclamationDomain.create(
                        strategy, DomainOptions.defaults().withBackgroundReclaim(false));
                ResourceMap<Integer, Resource> newest = new ResourceMap<>(domain, Resource::close)) {
            for (int key = 0; key < 2_000; key++) {
                newest.put(key, new Resource());
                newest.remove(key - 64);
                assertAtMost(128, domain.stats().pending(), "pending values");
            }
        }
    }

    @EachStrategy
    void disposesReplacedRemovedAndClearedValuesOnce(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        List<Resource> all = Fixture.resources(1_000);
        for (int i = 0; i < all.size(); i++) {
            map.put(i / 2, all.get(i));
        }
        assertEquals(500, map.size());
        assertTrue(map.remove(0));
        assertFalse(map.remove(0));
        assertFalse(map.containsKey(0));
        assertTrue(map.containsKey(1));
        fixture.domain.barrier();
        assertEquals(501, all.stream().filter(Resource::isDisposed).count());

        map.clear();
        fixture.domain.barrier();
        assertTrue(map.isEmpty());
        all.forEach(Resource::assertDisposedOnce);
    }

    @EachStrategy
    void conditionalRemoveComparesByIdentity(Fixture fixture) {
        List<List<String>> disposed = new ArrayList<>();
        ResourceMap<Integer, List<String>> map = new ResourceMap<>(fixture.domain, disposed::add);
        List<String> value = new ArrayList<>();
        map.put(1, value);

        assertFalse(map.remove(1, new ArrayList<>()));
        assertFalse(map.remove(2, value));
        assertEquals(1, map.size());
        assertTrue(map.remove(1, value));
        fixture.domain.barrier();
        assertEquals(1, disposed.size());
    }

    @EachStrategy
    void puttingAKeysOwnValueAgainDisposesNothing(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        map.put(1, first);
        map.put(1, first);
        fixture.domain.barrier();

        first.use();
        assertTrue(map.containsKey(1));
    }

    @EachStrategy
    void refusesAValueThatItOwnsElsewhereOrIsAboutToDispose(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        map.put(1, first);
        try (Guard guard = fixture.domain.enter()) {
            assertThrows(IllegalArgumentException.class, () -> map.put(2, first));
            assertThrows(IllegalArgumentException.class, () -> map.computeIfAbsent(guard, 2, key -> first));
            assertSame(first, map.getAndPut(guard, 1, second));
            assertThrows(IllegalArgumentException.class, () -> map.put(1, first));

            assertSame(second, map.get(guard, 1));
            assertEquals(1, map.size());
        }
        fixture.domain.barrier();
        first.assertDisposedOnce();
        second.use();
    }

    @EachStrategy
    void takesAPooledValueAgainOnceItHasBeenDisposed(Fixture fixture) {
        List<Resource> pool = new ArrayList<>();
        ResourceMap<Integer, Resource> map = new ResourceMap<>(fixture.domain, pool::add);
        map.put(1, first);
        map.remove(1);
        fixture.domain.barrier();

        map.put(2, pool.remove(0));
        assertTrue(map.containsKey(2));
    }

    @EachStrategy
    void theLoserOfALoadingRaceIsDisposed(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        try (Guard guard = fixture.domain.enter();
                Worker rival = new Worker("rival")) {
            assertSame(first, map.computeIfAbsent(guard, 1, key -> {
                rival.run(() -> map.put(1, first));
                return second;
            }));
        }
        fixture.domain.barrier();

        second.assertDisposedOnce();
        first.use();
    }

    @EachStrategy
    void aLoserThatLoadedTheWinningValueDisposesNothing(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        try (Guard guard = fixture.domain.enter()) {
            assertSame(first, map.computeIfAbsent(guard, 1, key -> map.computeIfAbsent(guard, 1, same -> first)));
        }
        fixture.domain.barrier();

        first.use();
    }

    @EachStrategy
    void aLoaderThatFailsLeavesTheKeyAbsent(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        try (Guard guard = fixture.domain.enter()) {
            assertThrows(NullPointerException.class, () -> map.computeIfAbsent(guard, 1, key -> null));
            assertThrows(
                    ArithmeticException.class,
                    () -> map.computeIfAbsent(guard, 1, key -> {
                        throw new ArithmeticException();
                    }));
            assertNull(map.get(guard, 1));
        }
    }

    @EachStrategy
    void aLoadedValueThatCannotBeInstalledIsDisposed(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        try (Guard guard = fixture.domain.enter()) {
            assertRefused(
                    "closed",
                    () -> map.computeIfAbsent(guard, 1, key -> {
                        guard.close();
                        return first;
                    }));
        }
        fixture.domain.barrier();

        first.assertDisposedOnce();
        assertTrue(map.isEmpty());
    }

    @EachStrategy
    void aFailingDisposerReachesTheFailureHandlerAndSparesTheRest(Fixture fixture) {
        ResourceMap<Integer, Resource> map = new ResourceMap<>(fixture.domain, value -> {
            value.close();
            throw new IOException("disk gone");
        });
        map.put(1, first);
        map.put(2, second);
        map.close();
        fixture.domain.barrier();

        List.of(first, second).forEach(Resource::assertDisposedOnce);
        assertEquals(2, fixture.failures.size());
        fixture.failures.clear();
    }

    @EachStrategy
    void tellsTheDomainWhatADepartingValueWeighs(Fixture fixture) {
        ResourceMap<Integer, Resource> map = new ResourceMap<>(fixture.domain, Resource::close, value -> {
            if (value == second) {
                throw new ArithmeticException();
            }
            return 4096;
        });
        map.put(1, first);
        try (Guard guard = fixture.domain.enter()) {
            assertSame(first, map.getAndPut(guard, 1, second));
            assertSame(second, map.getAndRemove(guard, 1));
            assertEquals(4096, fixture.domain.stats().pendingBytes());
        }
        fixture.domain.barrier();
        second.assertDisposedOnce();
    }

    @EachStrategy
    void refusesNullsAndUseAfterClose(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        try (Guard guard = fixture.domain.enter()) {
            assertThrows(NullPointerException.class, () -> new ResourceMap<>(fixture.domain, null));
            assertThrows(NullPointerException.class, () -> map.put(null, first));
            assertThrows(NullPointerException.class, () -> map.put(1, null));
            assertThrows(NullPointerException.class, () -> map.get(null, 1));
            assertThrows(NullPointerException.class, () -> map.get(guard, null));
            assertThrows(NullPointerException.class, () -> map.remove(1, null));
            map.close();

            assertRefused("ResourceMap is closed", () -> map.put(1, first));
            assertRefused("ResourceMap is closed", () -> map.get(guard, 1));
            assertRefused("ResourceMap is closed", () -> map.computeIfAbsent(guard, 1, key -> first));
            assertRefused("ResourceMap is closed", () -> map.remove(1));
            assertRefused("ResourceMap is closed", () -> map.containsKey(1));
            assertRefused("ResourceMap is closed", () -> map.entries(guard));
            assertRefused("ResourceMap is closed", () -> map.forEach((key, value) -> {}));
            assertRefused("ResourceMap is closed", map::size);
            assertRefused("ResourceMap is closed", map::clear);
        }
        fixture.domain.barrier();
        first.use();
    }
}
