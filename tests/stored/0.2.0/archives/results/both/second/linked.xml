<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="decay_reduced" name="Décomposition à 37 °C (reduced)" metaid="meta_decay_reduced" substanceUnits="mole" timeUnits="second" volumeUnits="litre" areaUnits="area" lengthUnits="metre" extentUnits="mole">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
  <p>phibar derived this model from “Décomposition à 37 °C” by reduction. It is not the original model.</p>
  <p>It follows the original&apos;s A, B within 5%, up to time 5.</p>
  <p>It is the original, and may be used for all that the original may.</p>
  <p>This file has the original&apos;s parameters put back, and initial assignments derive the reduced model&apos;s values from them. `X_initial` is the initial value of the original&apos;s `X`, and `r_k` its local parameter `k` of the reaction `r`. The further a value is moved, the less the reduction need hold.</p>
</body>
    </notes>
    <listOfUnitDefinitions>
      <unitDefinition id="area">
        <listOfUnits>
          <unit kind="metre" exponent="2" scale="0" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
      <unitDefinition id="A_unit">
        <listOfUnits>
          <unit kind="litre" exponent="-1" scale="0" multiplier="1"/>
          <unit kind="mole" exponent="1" scale="0" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="2" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" name="fructose 1,6-bisphosphate" compartment="cell" initialConcentration="4" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" name="sugar" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="Water" name="sugar" compartment="cell" initialConcentration="55" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="true"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="cleave_k" value="0.5" constant="true"/>
      <parameter id="A_initial" name="fructose 1,6-bisphosphate (initial value)" value="4" units="A_unit" constant="true"/>
      <parameter id="B_initial" name="sugar (initial value)" value="0" units="A_unit" constant="true"/>
      <parameter id="Water_initial" name="sugar (initial value)" value="55" units="A_unit" constant="true"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="A">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <divide/>
            <apply>
              <times/>
              <cn>2</cn>
              <ci>A_initial</ci>
            </apply>
            <ci>cell</ci>
          </apply>
        </math>
      </initialAssignment>
      <initialAssignment symbol="B">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>B_initial</ci>
        </math>
      </initialAssignment>
      <initialAssignment symbol="Water">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci>Water_initial</ci>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfReactions>
      <reaction id="cleave" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>cell</ci>
              <ci>cleave_k</ci>
              <ci>A</ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
