package dev.quiesce.collections;

import static dev.quiesce.collections.BlockPool.NULL;
import static dev.quiesce.collections.Fixture.assertRefused;
import static dev.quiesce.contract.Checks.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.collections.support.pool.BlockHandles;
import dev.quiesce.contract.Allocation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BlockPoolTest {
    @EachStrategy
    void aBlockIsZeroedAndHoldsWhatIsWritten(Fixture fixture) {
        try (BlockPool pool = new BlockPool(fixture.domain, 64 * Long.BYTES)) {
            for (int words = 64; words >= 1; words--) {
                long block = pool.allocate(words);
                assertEquals(words, pool.words(block));
                for (int word = 0; word < words; word++) {
                    assertEquals(0, pool.getAndAdd(block, word, 5));
                    assertFalse(pool.compareAndSet(block, word, 4, 6));
                    assertTrue(pool.compareAndSet(block, word, 5, 7));
                    assertEquals(7, pool.getPlain(block, word));
                    pool.set(block, word, -1);
                    assertEquals(-1, pool.get(block, word));
                }
                pool.retire(block); // Under qsbr too, a later allocation gets it back with no quiescent state.
            }
            fixture.domain.barrier();
            assertEquals(0, pool.blocksInUse());
        }
    }

    @EachStrategy
    void protectReturnsTheMarksAndHoldsTheBlock(Fixture fixture) {
        try (BlockPool pool = new BlockPool(fixture.domain, 1024)) {
            long root = pool.allocate(1);
            for (int marks = 0; marks <= 3; marks++) {
                long block = pool.allocate(2);
                pool.set(root, 0, BlockPool.withMarks(block, marks));
                try (Guard guard = fixture.domain.enter()) {
                    long link = pool.protect(guard, 0, root, 0);
                    assertEquals(block, BlockPool.blockOf(link));
                    assertEquals(marks, BlockPool.marks(link));
                    assertEquals(marks != 0, BlockPool.isMarked(link));
                    pool.set(root, 0, NULL);
                    pool.retire(block);
                    fixture.reclaimHard();
                    assertEquals(2, pool.blocksInUse());
                }
                fixture.domain.barrier();
                assertEquals(1, pool.blocksInUse());
            }
        }
    }

    @Test
    void underHazardPointersAReaderHoldsUpItsOwnBlockAlone() throws InterruptedException {
        try (Fixture fixture = new Fixture("hazptr", DomainOptions.defaults());
                BlockPool pool = new BlockPool(fixture.domain, 1024);
                Guard stalled = fixture.domain.lease()) {
            BlockPool other = new BlockPool(fixture.domain, 1024);
            long block = pool.allocate(1);
            long twin = other.allocate(1);
            assertNotEquals(block, twin);
            stalled.protectHandle(0, () -> block);
            pool.retire(block);
            for (int i = 0; i < 5_000; i++) {
                pool.retire(pool.allocate(1));
            }
            other.retire(twin);

            assertTrue(other.close(Duration.ofSeconds(30)));
            assertFalse(pool.close(Duration.ZERO));
            assertEquals(0, pool.get(block, 0));
            assertRefused("closed", () -> pool.allocate(1));

            stalled.clear(0);
            fixture.domain.barrier();
            assertRefused("closed", () -> pool.get(block, 0));
        }
    }

    @Test
    void aFullPoolSaysWhetherDataOrAReaderIsTheCause() {
        try (Fixture fixture = new Fixture("rcu");
                BlockPool pool = new BlockPool(fixture.domain, 4 * Long.BYTES)) {
            assertRefused("larger than the pool", () -> pool.allocate(5));
            long block = pool.allocate(2);
            pool.allocate(2);
            assertEquals(NULL, pool.tryAllocate(1));
            assertRefused("full of data", () -> pool.allocate(1));
            try (Guard own = fixture.domain.enter()) {
                pool.retire(block);
                assertRefused("a reader of", () -> pool.allocate(2));
                Thread.currentThread().interrupt();
                assertRefused("a reader of", () -> pool.allocate(2));
                assertTrue(Thread.interrupted());
            }
            assertEquals(block, pool.allocate(2));
        }
    }

    @Test
    void underQsbrAWaitInsideAGuardEndsNoProtection() {
        try (Fixture fixture = new Fixture("qsbr");
                BlockPool pool = new BlockPool(fixture.domain, Long.BYTES);
                Guard own = fixture.domain.enter()) {
            pool.retire(pool.allocate(1));
            assertRefused("report quiescent states", () -> pool.allocate(1));
        }
    }

    /** The capacities end in the middle of a bitmap word, and of a second chunk. */
    @ParameterizedTest
    @ValueSource(ints = {67, 5_000, 140_001})
    void memoryThatOneSizeHasUsedServesAnyOther(int capacityWords) {
        try (Fixture fixture = new Fixture("rcu");
                BlockPool pool = new BlockPool(fixture.domain, (long) capacityWords * Long.BYTES)) {
            for (int words : new int[] {3, 64, 1, 33, 2, 63}) {
                List<Long> blocks = new ArrayList<>();
                assertRefused("full of data", () -> {
                    while (true) {
                        blocks.add(stamped(pool, words, blocks.size()));
                    }
                });
                assertTrue(blocks.size() >= capacityWords / words - 1, blocks.size() + " blocks of " + words);
                for (int index = 0; index < blocks.size(); index++) {
                    assertStamped(pool, blocks.get(index), index);
                    pool.free(blocks.get(index));
                }
            }
        }
    }

    @EachProductionStrategy
    void threadsThatChurnATightPoolNeverShareAWord(Fixture each) {
        try (Fixture fixture = new Fixture(each.strategy, DomainOptions.defaults());
                BlockPool pool = new BlockPool(fixture.domain, 32 << 10)) {
            Fixture.unregister(fixture.domain); // The pool needs no registration.
            IntStream.range(0, 4)
                    .mapToObj(seed ->
                            CompletableFuture.runAsync(() -> churn(pool, seed), task -> new Thread(task).start()))
                    .toList()
                    .forEach(CompletableFuture::join);
            fixture.domain.barrier();
            assertEquals(0, pool.blocksInUse());
        }
    }

    private static void churn(BlockPool pool, int seed) {
        Random random = new Random(seed);
        long[] held = new long[4];
        for (int step = 0; step < 20_000; step++) {
            int place = random.nextInt(held.length);
            if (held[place] != NULL) {
                assertStamped(pool, held[place], 10 * seed + place);
                pool.retire(held[place]);
            }
            held[place] = stamped(pool, 1 + random.nextInt(64), 10 * seed + place);
        }
        Arrays.stream(held).forEach(pool::free);
    }

    @Test
    void aLargeCapacityTakesNoMemoryUntilItIsUsed() {
        try (Fixture fixture = new Fixture("rcu");
                BlockPool pool = new BlockPool(fixture.domain, 256L << 30)) {
            assertStamped(pool, stamped(pool, 64, 1), 1);
        }
        long last = (256L << 30) / Long.BYTES - 64;
        assertEquals(last, BlockHandles.address(BlockHandles.of(4, last, 64)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "hazptr"})
    void allocatingAndRetiringMakeNoGarbageOfTheirOwn(String strategy) {
        try (Fixture fixture = new Fixture(strategy, DomainOptions.defaults().withBackgroundReclaim(false));
                BlockPool pool = new BlockPool(fixture.domain, 1 << 20)) {
            int count = 100_000;
            Runnable churn = () -> {
                for (int i = 0; i < count; i++) {
                    pool.retire(pool.allocate(3));
                }
            };
            churn.run();
            long bytes = Allocation.bytesAllocatedBy(churn);
            assertTrue(bytes < count, bytes + " bytes; only each pass of the domain may allocate");
        }
    }

    @EachStrategy
    void misuseGetsAClearError(Fixture fixture) {
        assertThrows(NullPointerException.class, () -> new BlockPool(null, 8));
        assertBad("capacityBytes", () -> new BlockPool(fixture.domain, 7));
        assertBad("capacityBytes", () -> new BlockPool(fixture.domain, Long.MAX_VALUE));
        assertBad("marks", () -> BlockPool.withMarks(NULL, 4));
        BlockPool pool = new BlockPool(fixture.domain, 1024);
        long block = pool.allocate(2);
        assertBad("1 to 64", () -> pool.allocate(0));
        assertBad("1 to 64", () -> pool.tryAllocate(65));
        assertBad("NULL", () -> pool.get(NULL, 0));
        assertBad("marked", () -> pool.retire(BlockPool.withMarks(block, 2)));
        assertBad("not a block", () -> pool.set(block + Long.BYTES, 0, 1));
        assertBad("never gave out", () -> pool.get(block | Long.MIN_VALUE, 0));
        assertThrows(IndexOutOfBoundsException.class, () -> pool.get(block, 2));
        assertThrows(IndexOutOfBoundsException.class, () -> pool.setPlain(block, -1, 0));
        try (BlockPool other = new BlockPool(fixture.domain, 1024);
                Fixture elsewhere = new Fixture(fixture.strategy);
                Guard foreign = elsewhere.domain.enter();
                Guard guard = fixture.domain.enter()) {
            assertBad("not a block", () -> other.free(block));
            assertBad("another domain", () -> pool.protect(foreign, 0, block, 0));
            assertBad("slot", () -> pool.protect(guard, -1, block, 0));
            assertRefused("own guard", pool::close);
            guard.protectHandle(0, () -> block);
            pool.retire(block);
            assertRefused("already", () -> pool.retire(block));
            assertRefused("already", () -> pool.free(block));
        }
        long linked = pool.allocate(1);
        pool.close();
        pool.close();
        assertRefused("BlockPool is closed", () -> pool.get(linked, 0));
        assertRefused("BlockPool is closed", () -> pool.retire(linked));
        assertRefused("BlockPool is closed", () -> pool.allocate(1));
    }

    @EachStrategy
    void aPoolOutlivesItsDomain(Fixture fixture) {
        BlockPool pool = new BlockPool(fixture.domain, 1024);
        long block = pool.allocate(1);
        fixture.domain.close();
        pool.retire(block);
        assertEquals(1, pool.blocksInUse());
        pool.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"checked", "checked-rcu"})
    void aFreedBlockIsKnownEvenAfterItsMemoryIsReused(String strategy) {
        try (Fixture fixture = new Fixture(strategy);
                BlockPool pool = new BlockPool(fixture.domain, Long.BYTES)) {
            long stale = pool.allocate(1);
            retireHere(pool, stale);
            long reused = stamped(pool, 1, 7);
            for (Executable use : List.<Executable>of(
                    () -> pool.get(stale, 0), () -> pool.setPlain(stale, 0, 1), () -> pool.retire(stale))) {
                IllegalStateException refusal = assertThrows(IllegalStateException.class, use);
                assertMentions(refusal.getMessage(), "has been freed");
                assertMentions(Arrays.toString(refusal.getCause().getStackTrace()), "retireHere");
            }
            assertStamped(pool, reused, 7);
        }
    }

    private static void retireHere(BlockPool pool, long block) {
        pool.retire(block);
    }

    private static long stamped(BlockPool pool, int words, long stamp) {
        long block = pool.allocate(words);
        for (int word = 0; word < words; word++) {
            assertEquals(0, pool.getAndAdd(block, word, stamp));
        }
        return block;
    }

    private static void assertStamped(BlockPool pool, long block, long stamp) {
        for (int word = 0; word < pool.words(block); word++) {
            assertEquals(stamp, pool.get(block, word));
        }
    }

    private static void assertBad(String cause, Executable call) {
        assertMentions(assertThrows(IllegalArgumentException.class, call).getMessage(), cause);
    }
}
