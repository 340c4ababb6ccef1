package dev.quiesce.support;

import static dev.quiesce.contract.Checks.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.quiesce.support.FenceChoice.Outcome;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FenceChoiceTest {
    @ParameterizedTest
    @ValueSource(ints = {17, 21, 25, 26})
    void handshakeIsAcceptedAndMeansFull(int jdk) {
        FenceChoice choice = FenceChoice.of("Handshake", jdk);

        assertFalse(choice.isAsymmetric());
        assertEquals(Outcome.GRANTED, choice.outcome());
        assertMentions(choice.reason(), "quiesce.fence=handshake", "means full");
    }

    @Test
    void aLaterJdkThanWeHaveRunGetsFullFencesAndIsToldHowToOptIn() {
        FenceChoice choice = FenceChoice.of("auto", FenceChoice.LAST_TESTED_JDK + 1);

        assertFalse(choice.isAsymmetric());
        assertEquals(Outcome.GRANTED, choice.outcome());
        assertMentions(choice.reason(), "tested up to JDK 25", "-Dquiesce.fence=membarrier");
    }

    @Test
    void askingForFullFencesRulesOutEveryBarrierThatReliesOnHotSpot() {
        FenceChoice choice = FenceChoice.of("full", 25);

        assertFalse(choice.isAsymmetric());
        assertFalse(choice.allowsSlowBarrier());
    }
}
