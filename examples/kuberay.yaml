# A Ray cluster that grows with a sweep's backlog, and shrinks to its head afterwards. It needs KubeRay 1.4 or later,
# and the image of examples/Dockerfile in a registry that the cluster can reach. docs/clusters.md has the commands.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: freqlab-results
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 20Gi
---
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: freqlab
spec:
  rayVersion: "2.61.0"
  enableInTreeAutoscaling: true
  autoscalerOptions:
    version: v2
    idleTimeoutSeconds: 60
    env: &token
      - name: RAY_AUTH_MODE
        value: token
      - name: RAY_AUTH_TOKEN
        valueFrom:
          secretKeyRef: {name: freqlab-token, key: token}
  headGroupSpec:
    rayStartParams:
      num-cpus: "0"  # the head runs the driver, and no task
    template:
      spec:
        securityContext:
          fsGroup: 1000
        containers:
          - name: head
            image: &image freqlab:0.1.0
            env: *token
            resources:
              requests: {cpu: 2, memory: 8Gi}
              limits: {cpu: 2, memory: 8Gi}
            volumeMounts:
              - {name: results, mountPath: /results}
        volumes:
          - name: results
            persistentVolumeClaim: {claimName: freqlab-results}
  workerGroupSpecs:
    - groupName: workers
      replicas: 0
      minReplicas: 0
      maxReplicas: 8
      rayStartParams: {}
      template:
        spec:
          containers:
            - name: worker
              image: *image
              env: *token
              resources:
                requests: {cpu: 8, memory: 16Gi}
                limits: {cpu: 8, memory: 16Gi}
