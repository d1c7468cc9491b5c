$schema: "https://json-schema.org/draft/2020-12/schema"
type: object
additionalProperties: false
properties:
  scale:
    description: smoke, quick or paper
    enum: [smoke, quick, paper]
  studies:
    description: all, or the names of studies
    type: [string, array]
    items: {type: string}
    minItems: 1
    minLength: 1
  replicates_per_job:
    description: auto, or a whole number of at least 1
    anyOf: [{const: auto}, {type: integer, minimum: 1}]
  plugins:
    description: paths of method files
    type: [string, array]
    items: {type: string}
  out:
    description: the folder that receives a folder for each scale, with no braces in its path
    type: string
    pattern: "^[^{}]+$"
  reserved:
    description: True or False
    type: boolean
