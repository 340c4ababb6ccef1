package dev.quiesce.engine.dispose;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.quiesce.support.Retired;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RetiredListTest {
    private final RetiredList waiting = new RetiredList();
    private final RetiredList safe = new RetiredList();

    @Test
    void aScanThatOverflowsTheStackLosesNothingAndFreesOnlyWhatItJudged() {
        for (long handle = 1; handle <= 5; handle++) {
            waiting.addStack(Entries.ofHandle(handle, unused -> {}, 0), handle, 0);
        }
        assertThrows(StackOverflowError.class, () -> waiting.moveUnless(RetiredListTest::holdTwoAndFailAtFour, safe));
        assertEquals(List.of(1L, 3L), handlesIn(safe));
        assertEquals(List.of(2L, 4L, 5L), handlesIn(waiting));
        assertEquals(3, waiting.size());
        assertEquals(2, waiting.oldestEpoch());
    }

    private static boolean holdTwoAndFailAtFour(Retired entry) {
        if (Entries.handleOf(entry) == 4) {
            throw new StackOverflowError();
        }
        return Entries.handleOf(entry) == 2;
    }

    private static List<Long> handlesIn(RetiredList list) {
        List<Long> handles = new ArrayList<>();
        for (Retired entry = list.first(); entry != null; entry = entry.next) {
            handles.add(Entries.handleOf(entry));
        }
        return handles;
    }
}
