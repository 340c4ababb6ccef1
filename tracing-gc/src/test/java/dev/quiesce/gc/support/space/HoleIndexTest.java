package dev.quiesce.gc.support.space;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Bitmap;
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
        Bitmap used = new Bitmap(8 * words);
        BitSet model = new BitSet();
        HoleIndex index = new HoleIndex(used, 8 * words);
        index.update(0, 8 * words);
        SplittableRandom random = new SplittableRandom(pages);
        for (int step = 0; step < 5000; step++) {
            int from = random.nextInt(words);
            int to = Math.min(words, from + anyLength(random));
            boolean taking = random.nextBoolean();
            model.set(from, to, taking);
            if (taking) {
                used.set(8 * from, 8 * to);
            } else {
                used.clear(8 * from, 8 * to);
            }
            index.update(8 * from, 8 * to);

            int length = anyLength(random);
            assertEquals(firstFit(model, words, length), index.find(8 * length));
        }
    }

    private static int anyLength(SplittableRandom random) {
        return 1 + random.nextInt(1 << random.nextInt(13));
    }

    private static int firstFit(BitSet model, int words, int length) {
        int run = 0;
        for (int word = 0; word < words; word++) {
            run = model.get(word) ? 0 : run + 1;
            if (run == length) {
                return 8 * (word + 1 - length);
            }
        }
        return Arena.NO_ROOM;
    }
}
