package dev.quiesce.collections;

import static dev.quiesce.collections.Bytes.key;
import static dev.quiesce.collections.Bytes.value;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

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

    /** The first key's value fills a region, so that the pin of one key does not shelter the other. */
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
