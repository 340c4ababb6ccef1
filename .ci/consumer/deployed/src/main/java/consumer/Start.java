package consumer;

/** Runs each of the {@link Jobs} that it is given, and prints a line on how that went. */
public final class Start {
    private Start() {}

    public static void main(String[] jobs) {
        for (String job : jobs) {
            try {
                Jobs.run(job);
                System.out.println(job + ": works");
            } catch (Throwable failure) {
                System.out.println(job + ": " + failure);
                failure.printStackTrace();
            }
        }
    }
}
