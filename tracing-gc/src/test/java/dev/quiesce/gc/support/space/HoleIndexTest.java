package dev.quiesce.gc.support.space;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Bitmap;
import dev.quiesce.gc.support.memory.NativeMemory;
import java.util.BitSet;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HoleIndexTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 2, 7, 16})
    void itFindsTheHoleThatALinearSearchFinds(int pages) {
        int words = pages * HoleIndex.PAGE / 8;
        NativeMemory memory = new NativeMemory();
        Bitmap used = new Bitmap(memory, 8L * words);
        used.extendTo(8L * words);
        BitSet model = new BitSet();
        HoleIndex index = new HoleIndex(memory, used, 8L * words);
        index.extend(0, 8L * words);
        SplittableRandom random = new SplittableRandom(pages);
        for (int step = 0; step < 5000; step++) {
            int from = random.nextInt(words);
            int to = Math.min(words, from + anyLength(random));
            boolean taking = random.nextBoolean();
            model.set(from, to, taking);
            if (taking) {
                used.set(8L * from, 8L * to);
            } else {
                used.clear(8L * from, 8L * to);
            }
            index.update(8L * from, 8L * to);

            int length = anyLength(random);
            assertEquals(firstFit(model, words, length), index.find(8L * length));
        }
    }

    private static int anyLength(SplittableRandom random) {
        return 1 + random.nextInt(1 << random.nextInt(13));
    }

    private static long firstFit(BitSet model, int words, int length) {
        int run = 0;
        for (int word = 0; word < words; word++) {
            run = model.get(word) ? 0 : run + 1;
            if (run == length) {
                return 8L * (word + 1 - length);
            }
        }
        return Arena.NO_ROOM;
    }
}
