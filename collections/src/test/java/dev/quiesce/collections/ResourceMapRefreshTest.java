package dev.quiesce.collections;

import static dev.quiesce.collections.ResourceMapTest.newMap;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import dev.quiesce.testing.Race;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.Test;

/** A value that is out of date never gets into the map, whether by a slow load or a slow refresh. */
class ResourceMapRefreshTest {
    private static final List<Consumer<ResourceMap<Integer, Resource>>> REMOVALS =
            List.of(map -> map.remove(1), ResourceMap::clear, map -> {
                Resource newer = new Resource();
                map.put(1, newer);
                map.remove(1, newer);
            });

    private final Resource first = new Resource();
    private final Resource second = new Resource();

    @EachStrategy
    void aLoadThatARemovalOvertookServesItsOwnCallerAlone(Fixture fixture) {
        for (var removal : REMOVALS) {
            ResourceMap<Integer, Resource> map = newMap(fixture);
            Resource stale = new Resource();
            try (Guard guard = fixture.domain.enter();
                    Worker rival = new Worker("rival")) {
                assertSame(stale, map.computeIfAbsent(guard, 1, key -> {
                    rival.run(() -> removal.accept(map));
                    return stale;
                }));
                assertTrue(map.isEmpty());
                assertSame(first, map.getOrLoad(guard, 1, key -> first));
                assertSame(first, map.get(guard, 1));
                fixture.reclaimHard();
                stale.use();
            }
            fixture.domain.barrier();
            stale.assertDisposedOnce();
        }
    }

    @EachStrategy
    void aLoadThatBeginsAfterTheRemovalDoesNotReviveTheOneBefore(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        Resource stale = new Resource();
        try (Guard guard = fixture.domain.lease();
                Worker slow = new Worker("slow")) {
            Semaphore finish = new Semaphore(0);
            Worker.Step<Resource> before = slow.submit(() -> map.getOrLoad(guard, 1, key -> {
                finish.acquire();
                return stale;
            }));
            eventually("the first load has begun", finish::hasQueuedThreads);
            map.remove(1);
            assertSame(second, map.getOrLoad(guard, 1, key -> {
                finish.release();
                assertSame(stale, before.join());
                return second;
            }));
            assertSame(second, map.get(guard, 1));
        }
    }

    @EachStrategy
    void aLoadOutlastsWhatDoesNotRemoveItsKey(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        IOException failure = new IOException();
        try (Guard guard = fixture.domain.enter()) {
            map.getOrLoad(guard, 1, key -> {
                map.remove(2);
                map.remove(1, second);
                assertSame(
                        failure,
                        assertThrows(
                                IOException.class,
                                () -> map.getOrLoad(guard, 1, same -> {
                                    throw failure;
                                })));
                return first;
            });
            assertSame(first, map.get(guard, 1));
        }
    }

    @Test
    void noLookupAfterARemovalGetsWhatWasLoadedBeforeItAtAnyStep() {
        for (Consumer<ResourceMap<Integer, AtomicInteger>> removal :
                List.<Consumer<ResourceMap<Integer, AtomicInteger>>>of(map -> map.remove(1), ResourceMap::clear)) {
            Race.atEachStep(race -> {
                AtomicInteger version = new AtomicInteger(1);
                try (ResourceMap<Integer, AtomicInteger> map =
                        new ResourceMap<>(race.domain(), value -> value.set(0))) {
                    IntSupplier lookUp = () -> {
                        try (Guard guard = race.domain().enter()) {
                            return map.getOrLoad(guard, 1, key -> new AtomicInteger(version.get()))
                                    .get();
                        }
                    };
                    race.run(() -> assertNotEquals(0, lookUp.getAsInt()), () -> {
                        version.set(2);
                        removal.accept(map);
                    });
                    assertEquals(2, lookUp.getAsInt());
                }
            });
        }
    }

    @Test
    void aFailedLoadLeavesNoTraceOfItsKey() {
        try (Fixture fixture = new Fixture("checked");
                ResourceMap<Object, Resource> map = new ResourceMap<>(fixture.domain, Resource::close);
                Guard guard = fixture.domain.enter()) {
            AtomicReference<Object> key = new AtomicReference<>(new Object());
            WeakReference<Object> trace = new WeakReference<>(key.get());
            assertThrows(NullPointerException.class, () -> map.getOrLoad(guard, key.getAndSet(null), same -> null));
            eventually("the key is collected", () -> {
                System.gc();
                return trace.refersTo(null);
            });
        }
    }

    @EachStrategy
    void theSlowerOfTwoRefreshersKeepsItsValue(Fixture fixture) {
        ResourceMap<Integer, Resource> map = newMap(fixture);
        Resource slower = new Resource();
        map.put(1, first);
        assertTrue(map.replace(1, first, second));
        assertFalse(map.replace(1, first, slower));
        assertFalse(map.replace(2, second, slower));
        assertTrue(map.replace(1, second, second));
        map.put(3, slower);
        assertThrows(IllegalArgumentException.class, () -> assertTrue(map.replace(1, second, slower)));
        assertThrows(NullPointerException.class, () -> assertTrue(map.replace(2, null, slower)));
        assertThrows(NullPointerException.class, () -> assertTrue(map.replace(1, second, null)));
        fixture.domain.barrier();
        first.assertDisposedOnce();
        List.of(second, slower).forEach(Resource::use);
        assertEquals(2, map.size());
    }
}
