/** A service with no Tanuki code in it: it works until it is stopped, and then saves. */
public class Service {
    private static volatile int jobs;

    public static void main(String[] args) {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("Saved " + jobs + " jobs.")));
        new Thread(Service::work, "worker").start();
        System.out.println("Service is up.");
    }

    private static void work() {
        try {
            while (true) {
                Thread.sleep(5000);
                System.out.println("Finished job " + ++jobs + ".");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
