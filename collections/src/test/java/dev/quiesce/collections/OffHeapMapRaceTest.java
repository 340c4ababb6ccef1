package dev.quiesce.collections;

import static dev.quiesce.collections.Bytes.key;
import static dev.quiesce.collections.Bytes.value;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.support.KeyHash;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Mostly a rival at each point where a lookup or a write calls the domain, with keys that share a table and a tag. */
class OffHeapMapRaceTest {
    private static final String STRATEGIES = "dev.quiesce.collections.Fixture#WITH_CHECKED";
    private static final byte[] OLD = value(1, 40);
    private static final byte[] NEW = value(2, 40);

    @ParameterizedTest
    @FieldSource(STRATEGIES)
    void aLookupGetsTheOldValueOrTheNewWhileItsEntryIsReused(String strategy) {
        lookUpBeside(strategy, map -> map.put(key(1), NEW));
    }

    @ParameterizedTest
    @FieldSource(STRATEGIES)
    void aLookupDoesNotTrustATableThatHasBeenReplaced(String strategy) {
        lookUpBeside(strategy, map -> {
            for (int number = 100; number < 120; number++) {
                map.put(key(number), new byte[100]);
            }
            map.put(key(1), NEW);
        });
    }

    @ParameterizedTest
    @FieldSource(STRATEGIES)
    void aLookupGetsPastAKeyThatIsRemovedInFrontOfIt(String strategy) {
        lookUpBeside(strategy, map -> map.remove(key(0)));
    }

    /** The reader protects one era and finds an entry of a later one, which a full map then tries hard to free. */
    @ParameterizedTest
    @ValueSource(strings = {"hazptr", "checked"})
    void aViewOfAnEntryThatWasBornDuringItsLookupStaysConstant(String strategy) {
        Interference.atEachStep(strategy, race -> {
            try (OffHeapMap map = filled(race);
                    Guard guard = race.domain.enter()) {
                ValueView[] view = {null};
                race.run(() -> view[0] = map.get(guard, key(1)), () -> {
                    for (int era = 0; era < 3; era++) {
                        map.put(key(1), NEW);
                    }
                });
                byte[] first = view[0].toByteArray();
                for (int write = 0; write < 400; write++) {
                    map.put(key(1), value(-write, 40));
                }
                assertArrayEquals(first, view[0].toByteArray());
            }
        });
    }

    @ParameterizedTest
    @FieldSource(STRATEGIES)
    void aLookupGetsItsValueOrNothingWhileItsEntryIsEvictedAndReused(String strategy) {
        Interference.atEachStep(strategy, race -> {
            try (OffHeapMap map = new OffHeapMap(race.domain, 4096, true, new KeyHash(new SplittableRandom(1)))) {
                map.put(key(1), OLD);
                race.run(
                        () -> {
                            byte[] found = map.get(key(1));
                            assertTrue(found == null || Arrays.equals(OLD, found));
                        },
                        () -> {
                            map.tryPut(key(2), new byte[3990]); // It fits only in an empty cache.
                            IntStream.range(3, 100).forEach(number -> map.tryPut(key(number), NEW));
                        });
                assertTrue(map.stats().evictions() > 0);
            }
        });
    }

    @Test
    void aWriteWhoseRetirementRunsOutOfMemoryTakesEffectAndLosesNothing() {
        try (Fixture fixture = new Fixture("rcu")) {
            int[] calls = {0};
            ReclamationDomain failing = (ReclamationDomain) Proxy.newProxyInstance(
                    getClass().getClassLoader(), new Class<?>[] {ReclamationDomain.class}, (self, method, args) -> {
                        if (method.getName().equals("retire") && calls[0]++ < 50 && calls[0] % 5 != 0) {
                            throw new OutOfMemoryError("Pretended");
                        }
                        return method.invoke(fixture.domain, args);
                    });
            try (OffHeapMap map = new OffHeapMap(failing, 8192)) {
                map.put(key(1), key(0));
                for (int version = 0; version < 100; version++) {
                    assertTrue(map.replace(key(1), key(version), key(version + 1)));
                }
                map.clear();
                map.put(key(1), new byte[8090]);
            }
        }
    }

    private static void lookUpBeside(String strategy, Consumer<OffHeapMap> rival) {
        Interference.atEachStep(strategy, race -> {
            try (OffHeapMap map = filled(race)) {
                race.run(() -> requireOldOrNew(race, map), () -> {
                    rival.accept(map);
                    race.fixture.reclaimHard();
                    map.put(key(2), value(3, 40));
                });
            }
        });
    }

    @ParameterizedTest
    @FieldSource(STRATEGIES)
    void aCallThatRacesWithCloseTakesEffectOrIsRefused(String strategy) {
        Interference.atEachStep(strategy, race -> {
            OffHeapMap map = filled(race);
            race.run(
                    () -> {
                        try {
                            map.put(key(1), NEW);
                            requireOldOrNew(race, map);
                        } catch (IllegalStateException refused) {
                            assertTrue(refused.getMessage().contains("OffHeapMap is closed"), refused.getMessage());
                        }
                    },
                    map::close);
        });
    }

    @Test
    void racingWritersOfScatteredValuesLoseNoMemory() {
        try (Fixture fixture = new Fixture("hazptr", DomainOptions.defaults());
                OffHeapMap map = new OffHeapMap(fixture.domain, 4 << 20)) {
            IntStream.range(0, 3)
                    .mapToObj(seed -> CompletableFuture.runAsync(
                            () -> churn(map, new SplittableRandom(seed)), task -> new Thread(task).start()))
                    .toList()
                    .forEach(CompletableFuture::join);
            map.clear();
            map.put(key(0), new byte[(4 << 20) - 2048]);
        }
    }

    /** A value follows from its length. Key 0 has long ones, which never fit in one chunk. */
    private static void churn(OffHeapMap map, SplittableRandom random) {
        for (int step = 0; step < 5000; step++) {
            int number = random.nextInt(100);
            int length = number == 0 ? random.nextInt(300_000, 400_000) : random.nextInt(1 << random.nextInt(15));
            map.put(key(number), value(length, length));
            byte[] found = map.get(key(number));
            assertArrayEquals(value(found.length, found.length), found);
        }
    }

    /** So small a map ends an era for each entry that it displaces. */
    private static OffHeapMap filled(Interference race) {
        OffHeapMap map = new OffHeapMap(race.domain, 8192, key -> 0);
        map.put(key(0), new byte[200]);
        map.put(key(1), OLD);
        return map;
    }

    private static void requireOldOrNew(Interference race, OffHeapMap map) {
        try (Guard guard = race.domain.enter()) {
            ValueView view = map.get(guard, key(1));
            assertNotNull(view);
            byte[] first = view.toByteArray();
            assertTrue(Arrays.equals(OLD, first) || Arrays.equals(NEW, first));
            assertArrayEquals(first, view.toByteArray());
        }
    }
}
