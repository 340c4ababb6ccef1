package dev.quiesce.collections;

import static dev.quiesce.collections.Fixture.assertRefused;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.Random;
import java.util.TreeSet;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class HarrisMichaelSetTest {
    @EachStrategy
    void agreesWithATreeSet(Fixture fixture) {
        long[] keys = {Long.MIN_VALUE, Long.MIN_VALUE + 1, -1, 0, 1, 2, 1L << 32, Long.MAX_VALUE - 1, Long.MAX_VALUE};
        HarrisMichaelSet set = new HarrisMichaelSet(fixture.domain, keys.length, 8);
        TreeSet<Long> model = new TreeSet<>();
        Random random = new Random(1);
        for (int i = 0; i < 2_000; i++) {
            long key = keys[random.nextInt(keys.length)];
            Long ceiling = model.ceiling(key);
            assertEquals(ceiling == null ? OptionalLong.empty() : OptionalLong.of(ceiling), set.ceiling(key));
            assertEquals(model.contains(key), set.contains(key));
            if (random.nextBoolean()) {
                assertEquals(model.add(key), set.add(key));
            } else {
                assertEquals(model.remove(key), set.remove(key));
            }
            assertArrayEquals(model.stream().mapToLong(Long::longValue).toArray(), set.toArray());
            assertEquals(model.size(), set.size());
            assertEquals(model.isEmpty(), set.isEmpty());
            fixture.quiesce();
        }
    }

    @EachStrategy
    void aFullSetRefusesANewKeyAndStaysIntact(Fixture fixture) {
        HarrisMichaelSet set = withKeys(new HarrisMichaelSet(fixture.domain, 3), 1, 2, 3);

        assertRefused("full at its capacity of 3", () -> set.add(0));
        assertFalse(set.add(2));
        assertArrayEquals(new long[] {1, 2, 3}, set.toArray());
        assertEquals(set.capacity(), set.size());

        assertTrue(set.remove(1));
        assertTrue(set.add(0));
    }

    @EachStrategy
    void nodesThatAwaitReclamationDoNotFillTheSet(Fixture each) {
        try (Fixture fixture =
                new Fixture(each.strategy, DomainOptions.defaults().withBackgroundReclaim(false))) {
            HarrisMichaelSet set = new HarrisMichaelSet(fixture.domain, 1);
            for (int key = 0; key < 30_000; key++) {
                assertTrue(set.add(key));
                assertTrue(set.remove(key));
                fixture.quiesce();
            }
        }
    }

    @Test
    void addReclaimsWhenNoNodeIsFree() {
        for (String strategy : new String[] {"rcu", "hazptr", "epoch"}) {
            try (Fixture fixture = new Fixture(strategy, Fixture.EAGER.withReclaimThreshold(Integer.MAX_VALUE))) {
                HarrisMichaelSet set = new HarrisMichaelSet(fixture.domain, 1, 0);
                for (int key = 0; key < 10; key++) {
                    assertTrue(set.add(key));
                    assertTrue(set.remove(key));
                }
            }
        }
    }

    @Test
    void addGivesUpOnAReaderThatHoldsEveryUnusedNode() {
        try (Fixture fixture = new Fixture("rcu")) {
            HarrisMichaelSet set = withKeys(new HarrisMichaelSet(fixture.domain, 2, 0), 1, 2);
            try (Guard stalled = fixture.domain.enter()) {
                set.remove(1);
                assertRefused("await reclamation", () -> set.add(3));

                Thread.currentThread().interrupt();
                assertRefused("await reclamation", () -> set.add(3));
                assertTrue(Thread.interrupted());
            }

            assertArrayEquals(new long[] {2}, set.toArray());
            assertEquals(1, set.size());
            assertTrue(set.add(3));
        }
    }

    @Test
    void addOutwaitsAReaderThatLeaves() {
        Interference.atEachStep("rcu", race -> {
            HarrisMichaelSet set = withKeys(new HarrisMichaelSet(race.domain, 1, 0), 1);
            Guard stalled = race.fixture.domain.lease();
            set.remove(1);

            // Once the rival's step lies beyond the first few retries, the reader leaves beforehand.
            if (race.step > 40) {
                stalled.close();
            }
            race.run(() -> assertTrue(set.add(2)), stalled::close);
        });
    }

    @EachStrategy
    void operationsSurviveTheirNodesBeingRecycled(Fixture each) {
        Interference.atEachStep(each.strategy, race -> {
            HarrisMichaelSet set = withKeys(new HarrisMichaelSet(race.domain, 8, 8), 10, 20, 30, 50);

            race.runWithReader(
                    () -> {
                        assertTrue(set.add(40));
                        assertTrue(set.contains(50));
                        assertTrue(set.remove(50));
                    },
                    () -> {
                        LongStream.of(10, 20, 30).forEach(key -> assertTrue(set.remove(key)));
                        race.fixture.quiesce();
                        race.fixture.reclaimHard();
                        withKeys(set, 60, 70, 80);
                    });

            assertArrayEquals(new long[] {40, 60, 70, 80}, set.toArray());
        });
    }

    @EachStrategy
    void theLoserOfARaceToAddReturnsItsNode(Fixture each) {
        Interference.atEachStep(each.strategy, race -> {
            HarrisMichaelSet set = new HarrisMichaelSet(race.domain, 2, 0);
            boolean[] added = new boolean[2];

            race.runWithReader(() -> added[0] = set.add(1), () -> added[1] = set.add(1));

            assertTrue(added[0] != added[1]);
            race.fixture.domain.barrier();
            assertArrayEquals(new long[] {1, 2}, withKeys(set, 2).toArray());
        });
    }

    @EachProductionStrategy
    void aRemovalThatRacesWithTheDomainsCloseReportsWhatItDid(Fixture each) {
        Interference.atEachStep(each.strategy, race -> {
            HarrisMichaelSet set = withKeys(new HarrisMichaelSet(race.domain, 1, 0), 1);
            race.run(
                    () -> {
                        try {
                            assertTrue(set.remove(1));
                            assertEquals(0, set.size());
                        } catch (IllegalStateException refused) {
                            assertEquals(0, race.step, "only enter may refuse");
                        }
                    },
                    () -> race.fixture.domain.close(Duration.ZERO));
        });
    }

    @EachStrategy
    void refusesBadSizesAndUseAfterClose(Fixture fixture) {
        assertThrows(NullPointerException.class, () -> new HarrisMichaelSet(null, 1));
        assertThrows(IllegalArgumentException.class, () -> new HarrisMichaelSet(fixture.domain, 0));
        assertThrows(IllegalArgumentException.class, () -> new HarrisMichaelSet(fixture.domain, 1, -1));
        assertThrows(IllegalArgumentException.class, () -> new HarrisMichaelSet(fixture.domain, Integer.MAX_VALUE));
        HarrisMichaelSet set = withKeys(new HarrisMichaelSet(fixture.domain, 2), 1, 2);
        set.remove(1);
        set.close();
        set.close();

        assertRefused("HarrisMichaelSet is closed", () -> set.add(1));
        assertRefused("HarrisMichaelSet is closed", () -> set.remove(1));
        assertRefused("HarrisMichaelSet is closed", () -> set.contains(1));
        assertRefused("HarrisMichaelSet is closed", set::toArray);
        assertRefused("HarrisMichaelSet is closed", set::size);
    }

    private static HarrisMichaelSet withKeys(HarrisMichaelSet set, long... keys) {
        LongStream.of(keys).forEach(key -> assertTrue(set.add(key)));
        return set;
    }
}
